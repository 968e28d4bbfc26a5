# Every target sets up what it needs: gfortran, then a virtual environment in .venv.
PYTHON ?= python3
VENV := .venv
export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)
SOURCES := pyproject.toml meson.build meson.options \
	$(shell find fortran src -name __pycache__ -prune -o -print)

.PHONY: flang stress demo test lint clean

demo: $(VENV)/installed
	oilmix run demo -o demo.nc --plot demo.png

test: $(VENV)/test-tools $(VENV)/installed
	OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1 pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/test-tools
	ruff check .
	ruff format --check .
	mypy
	fortitude check

# The core and its Fortran tests under LLVM's compiler.
FLANG ?= flang-new-19
flang:
	$(MAKE) -f tests/fortran/Makefile COMPILER=$(FLANG) check

# A million random columns with bounds checks and floating-point traps.
stress:
	$(MAKE) -f tests/fortran/Makefile BUILD=build/stress OPTIMISE=-O2 stress

clean:
	rm -rf $(VENV) build dist demo.nc demo.png

$(VENV)/created:
	@sh tools/require.sh $(PYTHON)
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/installed: $(SOURCES) | $(VENV)/created
	$(VENV)/bin/python -m pip install --quiet .
	@touch $@

$(VENV)/test-tools: pyproject.toml | $(VENV)/created
	$(VENV)/bin/python -m pip install --quiet ".[test]"
	@touch $@ $(VENV)/installed
