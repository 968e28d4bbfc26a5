"""A few lines on a gridded run."""

import numpy as np
import xarray as xr

from oilmix.grid.variables import Status
from oilmix.io.geometry import Mesh
from oilmix.io.record import date_text
from oilmix.scenario.budget import FATES


def summarise(dataset: xr.Dataset) -> list[tuple[str, str]]:
    """Labelled lines on the last record."""
    last, times = dataset.isel(time=-1), dataset["time"].values
    mesh = Mesh.of(last, last["column_status"])
    counts = np.bincount(last["column_status"].values.ravel().astype(int), minlength=len(Status))

    def spread(name: str, unit: str, scale: float = 1.0) -> str:
        values = scale * last[name].values[np.isfinite(last[name].values)]
        if not values.size:
            return "no value"
        low, middle, high = (f"{value:.3g}" for value in np.percentile(values, [0, 50, 100]))
        return (f"{low} {unit}" if low == high else f"{low} to {high} {unit}").rstrip() + (
            "" if low == high else f", median {middle}"
        )

    wet = counts.sum() - counts[Status.LAND]
    lines = [
        ("Grid", f"{mesh.shape[0]:,} by {mesh.shape[1]:,} points, {wet:,} wet; {mesh.extent}"),
        ("Records", f"{times.size:,}; the lines below are for the last, {date_text(times[-1])}"),
    ]
    if "regridding" in dataset.attrs:
        lines.append(("Regridding", str(dataset.attrs["regridding"])))
    if count := counts[Status.NO_FORCING]:
        lines.append(("No forcing", f"{count:,} wet points, left empty"))
    if count := counts[Status.WAVES_FROM_WIND]:
        lines.append(("No wave data", f"{count:,} wet points, given the waves of their wind"))
    if count := counts[Status.WATER_CUT_OFF]:
        lines.append(("Water cut off", f"{count:,} wet points, mixed to the file's last level"))
    floored = float(last["langmuir_floored"].mean())
    floor = f"; held at its floor in {floored:.0%} of columns" if floored > 0 else ""
    lines += [
        ("Wind at 10 m", spread("wind_speed", "m/s")),
        ("Boundary layer", spread("boundary_layer_depth", "m")),
        ("Langmuir number", spread("langmuir_number", "") + floor),
        ("Peak oil diffusivity", spread("peak_oil_diffusivity", "m2/s")),
    ]
    if coarse := int((last["boundary_layer_depth"] < last["top_thickness"]).sum()):
        text = f"in {coarse:,} columns the top layer holds the whole boundary layer; see [grid]"
        lines.append(("  unresolved", text))
    if "oil_released" not in last or not (last["oil_released"] > 0).any():
        return lines
    found = sum(last[name] for name in FATES if name in last)
    error = float(abs(found / last["oil_released"] - 1).max())
    lines.append(("Oil released", f"{spread('oil_released', 'kg/m2')}; columns exchange none"))
    for name, place in FATES.items():
        if name in last and (last[name] > 0).any():
            lines.append((f"  {place}", spread(name, "kg/m2")))
    return [
        *lines,
        ("  budget error", f"{error:.0e} of the oil released, at worst"),
        ("Droplet d50", spread("column_d50", "um", 1e6)),
        ("Mean droplet depth", spread("centre_of_mass_depth", "m")),
    ]
