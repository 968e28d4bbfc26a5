#!/bin/sh
# Checks for Python 3.11, gfortran and pkg-config, and installs the last two where it may.
# Usage: require.sh PYTHON
set -eu

if ! "$1" -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
  echo "oilmix needs Python 3.11 or later with venv and headers (Debian: python3-venv python3-dev)." >&2
  echo "Name another interpreter with: make PYTHON=python3.12 ..." >&2
  exit 1
fi

has() { command -v "$1" >/dev/null 2>&1; }
if has gfortran && has pkg-config; then exit 0; fi

if has apt-get; then line="apt-get update -qq && apt-get install -y -qq gfortran pkg-config"
elif has dnf; then line="dnf install -y gcc-gfortran pkgconf-pkg-config"
elif has zypper; then line="zypper install -y gcc-fortran pkg-config"
elif has pacman; then line="pacman -S --noconfirm gcc-fortran pkgconf"
elif has apk; then line="apk add gfortran musl-dev pkgconf"
elif has brew; then line="brew install gcc pkg-config"
else
  echo "gfortran or pkg-config is missing. Install both with your package manager, then run make again." >&2
  exit 1
fi

echo "gfortran or pkg-config is missing."
if [ "$(id -u)" = 0 ] || [ "${line%% *}" = brew ]; then
  echo "Installing with: $line"
  DEBIAN_FRONTEND=noninteractive sh -c "$line"
elif has sudo && sudo -n true 2>/dev/null; then
  echo "Installing with: sudo sh -c '$line'"
  sudo sh -c "$line"
else
  echo "Run this line, then make again:" >&2
  echo "  sudo sh -c '$line'" >&2
  exit 1
fi
