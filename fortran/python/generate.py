"""Generate the Python wrapper with f90wrap: generate.py OUTPUT_FOLDER SOURCE...

The wrapper is then edited so that calls release the GIL. That is safe only once f90wrap's
Ctrl-C handler, which jumps out of the call on whichever thread it interrupts, is gone.
"""

import re
import subprocess
import sys
from pathlib import Path


def edit(path: Path, pattern: str, replacement: str) -> None:
    """Replace every match. No match means that f90wrap has changed, which fails the build."""
    text, count = re.subn(pattern, replacement, path.read_text())
    if count == 0:
        sys.exit(f"{path.name}: nothing matches {pattern!r}; is f90wrap at version 0.3.0?")
    path.write_text(text)


def run(folder: Path, module: str, *arguments: str) -> None:
    code = f"import sys; from f90wrap.scripts.{module} import main; sys.exit(main())"
    command = [sys.executable, "-c", code, *arguments]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if result.returncode:
        sys.exit(result.stdout + result.stderr)


def main(folder: Path, sources: list[Path]) -> None:
    (folder / "kinds").write_text("{'real': {'oilmix_real': 'double'}}")
    options = ["-m", "_wrapper", "--f90-mod-name", "_core", "-k", "kinds"]
    run(folder, "main", *options, *(str(source) for source in sources))
    edit(folder / "_wrapper.py", r"(?m)^import _core$", "from .extension import compiled as _core")
    edit(folder / "_wrapper.py", r"(?m)^ *Defined at .*\n(.*lines \d+-\d+\n)?", "")

    wrappers = [f"f90wrap_{source.name}" for source in sources]
    for name in wrappers:
        edit(folder / name, r"(?m)^    implicit none$", "    implicit none\n    !f2py threadsafe")
    run(folder, "f2py_f90wrap", "-m", "_core", *wrappers)
    module = folder / "_coremodule.c"
    edit(module, r"_npy_sig_save = PyOS_setsig\(SIGINT, f90wrap_abort_int_handler\);", "")
    edit(module, r"PyOS_setsig\(SIGINT, _npy_sig_save\);", "")
    edit(module, r"setjmp\(environment_buffer\)", "0")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), [Path(name).resolve() for name in sys.argv[2:]])
