"""A few lines on a column's run."""

from typing import Any

import numpy as np

from oilmix.scenario.budget import FATES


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
    lines.append(("Oil", oil))
    area = float(series("area")) if "area" in output.variables else None

    def amount(mass: float) -> str:
        return f"{mass:.4g} kg/m2" if area is None else f"{mass * area / 1e3:,.4g} t"

    volume = "" if area is None else f" ({released * area / density:,.4g} m3)"
    lines.append(("Oil released", amount(released) + volume))
    for name, place in _places(output).items():
        lines.append((f"  {place}", f"{amount(final(name))} ({final(name) / released:.1%})"))
    error = sum(final(name) for name in FATES if name in output.variables) / released - 1
    lines.append(("  budget error", f"{abs(error):.0e} of the oil released"))
    if "slick_cover" in output.variables and final("oil_in_slick") > 1e-6 * released:
        cover = final("slick_cover")
        extent = f"{cover:.1%} of the area" if area is None else f"{cover * area / 1e6:.3g} km2"
        viscosity = float(f"{final('slick_viscosity'):.3g}")
        lines += [
            ("Final slick", f"{final('slick_thickness') * 1e3:.2g} mm of oil over {extent}"),
            (
                "  emulsion",
                f"{final('slick_water_fraction'):.0%} water, {viscosity * 1e3:g} mPa s, "
                f"{final('slick_density'):.0f} kg/m3",
            ),
        ]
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


def _places(output: Any) -> dict[str, str]:
    """The fates that this run can have, each with its label."""
    trapping = "aggregate_oil" in output.variables
    if "slick_cover" not in output.variables:
        aggregates = {name: FATES[name] for name in ("oil_in_aggregates", "oil_on_bed")}
        return {"oil_in_droplets": "in droplets"} | (aggregates if trapping else {})
    names = ("oil_in_slick", "oil_in_droplets", "oil_evaporated", "oil_degraded")
    places = {name: FATES[name] for name in names}
    if trapping:
        places["oil_in_aggregates"] = "in suspended aggregates"
        return places | {
            "oil_on_bed": "on the bed",
            "oil_sunk": "sunk (bed and sinking aggregates)",
        }
    return places | {"oil_sunk": "sunk"}
