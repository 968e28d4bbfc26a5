"""A few lines on a column's run."""

from typing import Any

import numpy as np


def summarise(output: Any) -> list[tuple[str, str]]:
    """Labelled lines, from an xarray or a netCDF4 dataset."""

    def series(name: str) -> np.ndarray:
        return np.asarray(output.variables[name][...])

    def final(name: str) -> float:
        return float(np.asarray(output.variables[name][-1:]).flat[0])

    def span(name: str, unit: str) -> str:
        low, high = (f"{value:.3g}" for value in np.percentile(series(name), [0, 100]))
        return f"{low} {unit}" if low == high else f"{low} to {high} {unit}"

    thickness, floored = series("thickness"), series("langmuir_floored")
    lines = [
        ("Column", f"{thickness.sum():g} m in {thickness.size} layers; {floored.size:,} records"),
        ("Wind at 10 m", span("wind_speed", "m/s")),
        ("Boundary layer", span("boundary_layer_depth", "m")),
    ]
    if floored.any():
        lines.append(("Langmuir number", f"held at its floor in {floored.mean():.0%} of records"))
    if "temperature" in output.variables:
        first = float(np.asarray(output.variables["temperature"][0, 0]))
        lines.append(("Top temperature", f"from {first:.2f} to {final('temperature'):.2f} deg C"))
    if not (released := final("oil_released")):
        return [*lines, ("Oil released", "none")]

    density, viscosity, tension = (
        float(series(f"droplet_{name}")) for name in ("density", "viscosity", "tension")
    )
    viscosity = float(f"{viscosity:.3g}")  # three digits, with no exponent for a heavy oil
    oil = f"{density:.0f} kg/m3, {viscosity * 1e3:g} mPa s, {tension * 1e3:.3g} mN/m"
    lines += [("Oil", oil), ("Oil released", f"{released:.4g} kg/m2")]
    places = {"in droplets": "oil_in_droplets"}
    if "aggregate_oil" in output.variables:
        places |= {"in aggregates": "oil_in_aggregates", "on the bed": "oil_on_bed"}
    for place, name in places.items():
        lines.append((f"  {place}", f"{final(name):.4g} kg/m2 ({final(name) / released:.1%})"))
    error = sum(map(final, places.values())) / released - 1
    lines.append(("  budget error", f"{abs(error):.0e} of the oil released"))
    if trapped := final("oil_in_aggregates") + final("oil_on_bed"):
        suspended, landed = (
            np.asarray(output.variables[name][-1])
            for name in ("aggregate_mineral", "bed_aggregate_mineral")
        )
        mineral = (thickness @ suspended + landed).sum()
        lines.append(("Aggregates", f"{trapped / mineral:.3g} kg of oil for each kg of mineral"))
    if final("oil_in_droplets") > 1e-6 * released:
        lines.append(("Final droplet d50", f"{final('column_d50') * 1e6:.0f} um"))
        depths = final("centre_of_mass_depth"), final("vertical_spread")
        lines.append(("Final droplet depth", "mean {:.3g} m, spread {:.3g} m".format(*depths)))
    return lines
