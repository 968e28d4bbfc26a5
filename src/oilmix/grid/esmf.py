"""Bilinear and conservative weights from ESMF, through esmpy."""

from contextlib import ExitStack
from typing import Any

import numpy as np
from scipy import sparse

from oilmix.errors import InputError, MissingExtraError
from oilmix.io.geometry import Mesh


def esmf_weights(source: Mesh, target: Mesh, method: str) -> sparse.csr_array:
    """A (target, source) matrix. Its row is empty for a point that ESMF cannot map."""
    try:
        import esmpy
    except ImportError as error:
        raise MissingExtraError(
            f"{method} regridding with esmpy cannot start ({error}); install it with "
            '"conda install -c conda-forge esmpy", or regrid with method = "bilinear" and '
            'engine = "scipy"'
        ) from error
    conservative = method == "conservative"
    with ExitStack() as stack:

        def owned(thing: Any) -> Any:
            stack.callback(thing.destroy)
            return thing

        try:
            origin = owned(_grid(esmpy, source, conservative))
            places = owned(_grid(esmpy, target, True) if conservative else _points(esmpy, target))
            regrid = esmpy.Regrid(
                owned(esmpy.Field(origin)),
                owned(esmpy.Field(places)),
                regrid_method=getattr(
                    esmpy.RegridMethod, "CONSERVE" if conservative else "BILINEAR"
                ),
                unmapped_action=esmpy.UnmappedAction.IGNORE,
                ignore_degenerate=True,
                factors=True,
            )
            found = owned(regrid).get_weights_dict(deep_copy=True)
        except InputError:
            raise
        except ValueError as error:  # how esmpy reports every failure of ESMF
            raise InputError(
                f'ESMF cannot regrid between these grids ({error}); try engine = "scipy"'
            ) from error
    where = (found["row_dst"] - 1, found["col_src"] - 1)
    matrix = sparse.csr_array(
        (found["weights"], where), shape=(target.latitude.size, source.latitude.size)
    )
    matrix.eliminate_zeros()
    return matrix


def _grid(esmpy: Any, mesh: Mesh, with_corners: bool) -> Any:
    """ESMF counts along its first axis fastest, so that axis is our columns."""
    places = {esmpy.StaggerLoc.CENTER: (mesh.latitude, mesh.longitude)}
    if with_corners:
        places[esmpy.StaggerLoc.CORNER] = mesh.corners()
    wrap = {"num_peri_dims": 1, "periodic_dim": 0, "pole_dim": 1} if mesh.periodic else {}
    grid = esmpy.Grid(
        np.array(mesh.shape[::-1]),
        staggerloc=list(places),
        coord_sys=esmpy.CoordSys.SPH_DEG,
        **wrap,
    )
    for place, (latitude, longitude) in places.items():
        for axis, values in enumerate((longitude, latitude)):
            held = grid.get_coords(axis, staggerloc=place)
            held[...] = values.T[: held.shape[0]]  # a periodic grid has no last corner
    return grid


def _points(esmpy: Any, mesh: Mesh) -> Any:
    points = esmpy.LocStream(mesh.latitude.size, coord_sys=esmpy.CoordSys.SPH_DEG)
    points["ESMF:Lon"], points["ESMF:Lat"] = mesh.longitude.ravel(), mesh.latitude.ravel()
    return points
