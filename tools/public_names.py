"""Prints every name that a program may rely on, one to a line.

After adding one: python tools/public_names.py > tests/compatibility/names.txt
"""

import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer.main
from case_reference import keys, schema_of

import oilmix
from oilmix.case.kinds import KINDS
from oilmix.case.load import builtin_cases
from oilmix.cli import app
from oilmix.scenario.variables import VARIABLES

FORTRAN = Path(__file__).resolve().parents[1] / "fortran"
KERNELS = "oilmix_model%(scheme|tables)"  # internal
PACKAGES = ("oilmix", "oilmix.cells", "oilmix.grid", "oilmix.hosts.veros", "oilmix.plot")


def _arguments(name: str, function: Any) -> Iterator[str]:
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        keyword = argument.kind in (argument.KEYWORD_ONLY, argument.VAR_KEYWORD)
        if argument.name != "self":
            yield f"{name}({argument.name}{'=' if keyword else f' at {place}'})"


def python_names() -> Iterator[str]:
    for package in map(importlib.import_module, PACKAGES):
        for short in package.__all__:
            name, value = f"{package.__name__}.{short}", getattr(package, short)
            yield name
            if inspect.isclass(value) and issubclass(value, Exception):
                continue
            if inspect.isfunction(value) or inspect.isclass(value):
                yield from _arguments(name, value)
            for member, method in inspect.getmembers(value) if inspect.isclass(value) else ():
                if inspect.isfunction(method) and not member.startswith("_"):
                    yield from _arguments(f"{name}.{member}", method)
    yield from (f"oilmix.Model.{name}" for name in vars(oilmix.Model()) if name[0] != "_")


def fortran_names() -> Iterator[str]:
    def code(*patterns: str) -> str:
        text = "".join(p.read_text() for pattern in patterns for p in sorted(FORTRAN.glob(pattern)))
        return re.sub(r"&\s*\n", "", re.sub(r"!.*", "", text))

    source = code("core/**/*.f90", "hosts/*.f90")
    lists = re.findall(r"only:(.*)", code("core/oilmix.f90"))
    lists += re.findall(
        r"^ *public ::(.*)", code("hosts/oilmix_hycom.f90", "hosts/oilmix_roms.f90"), re.M
    )
    entries = [re.findall(r"\w+", entry) for entry in ",".join(lists).split(",")]
    types = [
        f"{group}_settings" for group in ("kpp", "droplet", "breakup", "aggregate", "stepping")
    ]
    types += ["slick_settings", "weathering_settings", "state_layout", "span"]
    types += re.findall(r"type, public :: (\w+)", code("hosts/oilmix_hycom.f90"))
    for entry in [*entries, *([name] for name in types)]:
        name, own = entry[0], entry[-1]
        yield name
        generic = re.search(rf"interface {own}\s+module procedure(.*)", source)
        for procedure in re.findall(r"\w+", generic[1]) if generic else [own]:
            if found := re.search(rf"(?:subroutine|function) {procedure}\((.*?)\)", source):
                arguments = enumerate(re.findall(r"\w+", found[1]))
                yield from (f"{name}({argument} at {place})" for place, argument in arguments)
        if found := re.search(rf"type,.*:: {own}\s*\n((?:.*\n)*?) *end type", source):
            hidden = re.search(r"^ *private$", found[1], re.M)
            for kind, line in re.findall(r"^(.*)::(.*)", found[1], re.M):
                if hidden and not re.search("public|procedure", kind):
                    continue
                declared = re.sub(r'\(.*?\)|".*?"', "", line).split(",")
                yield from (f"{name}%{part.split('=')[0].strip()}" for part in declared)


def public_names() -> set[str]:
    names = {f"python {name}" for name in python_names()}
    names |= {f"fortran {name}" for name in fortran_names() if not re.fullmatch(KERNELS, name)}
    for command, found in typer.main.get_command(app).commands.items():  # type: ignore[attr-defined]
        names |= {f"command {command} {flag}" for option in found.params for flag in option.opts}
    for kind in KINDS:
        schema = schema_of(kind)
        names |= {f"case {kind} {key}" for key in keys(schema, schema)}
    names |= {f"built-in {name}" for name in builtin_cases()}
    return names | {f"output {name}" for name in VARIABLES}


if __name__ == "__main__":
    print(*sorted(public_names()), sep="\n")
