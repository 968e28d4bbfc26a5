"""The picture of a run of any kind, as a figure or as a file."""

import pkgutil
from pathlib import Path
from typing import TYPE_CHECKING

from oilmix.case.kinds import KINDS, Kind
from oilmix.errors import InputError
from oilmix.io.atomic import check_writable, replacing

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

STILLS = (".png", ".pdf", ".svg", ".jpg")
DOTS_PER_INCH = 150


def figure(dataset: "xr.Dataset") -> "Figure":
    """The figure of a run, as ``oilmix plot`` draws it."""
    if dataset.sizes.get("time") == 0:
        raise InputError("the run has no records yet")
    try:
        return pkgutil.resolve_name(_kind(dataset.attrs.get("kind")).figure)(dataset)
    except KeyError as error:
        raise InputError(f"cannot draw this dataset: {str(error.args[0])[:80]}") from None


def check_picture(path: Path, kind: str) -> None:
    """Refuse a picture that could not be saved. Call it before a long run, too."""
    allowed = (*STILLS, ".gif") if _kind(kind).animation else STILLS
    if path.suffix.lower() not in allowed:
        raise InputError(f"cannot draw {path}: a {kind} is drawn as {', '.join(allowed)}")
    check_writable(path)


def save_picture(dataset: "xr.Dataset", path: Path) -> None:
    """The figure of a run or, in a .gif, its animation."""
    kind = dataset.attrs["kind"]
    check_picture(path, kind)
    with replacing(path) as temporary:
        if path.suffix.lower() == ".gif":
            animation = pkgutil.resolve_name(str(KINDS[kind].animation))(dataset)
            animation.save(temporary, writer="pillow")
        else:
            figure(dataset).savefig(temporary, dpi=DOTS_PER_INCH)


def _kind(name: object) -> Kind:
    if not isinstance(name, str) or name not in KINDS:
        raise InputError(f"cannot draw a dataset of kind {name!r}; allowed: {', '.join(KINDS)}")
    return KINDS[name]
