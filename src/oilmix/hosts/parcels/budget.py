"""The oil's budget, from trajectories in OpenDrift's form."""

import numpy as np
import xarray as xr

from oilmix.errors import InputError

_NEEDED = ("z", "status", "mass_oil", "mass_evaporated", "mass_biodegraded")
FATES = {
    "oil_in_slick": "Afloat",
    "oil_in_droplets": "In droplets",
    "oil_stranded": "Stranded",
    "oil_untracked": "Deactivated for another reason",
    "oil_degraded": "Degraded",
    "oil_evaporated": "Evaporated",
}


def budget_of(result: xr.Dataset) -> xr.Dataset:
    """The fates, which sum to ``oil_released``. An element keeps its state once it is inactive."""
    if missing := [name for name in _NEEDED if name not in result]:
        raise InputError(f"the budget needs {', '.join(missing)} among the export_variables")
    fields = [result[name].transpose("trajectory", "time").to_numpy() for name in _NEEDED]
    recorded = np.isfinite(fields[2])
    latest = np.maximum.accumulate(recorded * np.arange(recorded.shape[1]), axis=1)
    z, status, oil, evaporated, degraded = (
        np.nan_to_num(np.take_along_axis(field.astype(float), latest, axis=1)) for field in fields
    )
    meanings = result.status.attrs.get("flag_meanings", "active").split()
    active = status == 0
    stranded = status == (meanings.index("stranded") if "stranded" in meanings else -1)
    masses = (
        oil * (active & (z >= 0)),
        oil * (active & (z < 0)),
        oil * stranded,
        oil * ~(active | stranded),
        degraded,
        evaporated,
        oil + degraded + evaporated,
    )
    names = FATES | {"oil_released": "Released"}
    variables = {
        name: ("time", mass.sum(axis=0), {"long_name": label, "units": "kg"})
        for (name, label), mass in zip(names.items(), masses, strict=True)
    }
    return xr.Dataset(variables, coords={"time": result.time.to_numpy()})
