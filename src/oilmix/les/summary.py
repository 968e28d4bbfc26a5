"""The lines that ``oilmix run`` prints after a large-eddy simulation."""

import math

import xarray as xr


def summarise(dataset: xr.Dataset) -> list[tuple[str, str]]:
    """The grid, the turbulence, and where each size of droplet lies or goes."""
    u_star, drift = float(dataset["u_star"]), float(dataset["stokes_surface"])
    depth, end = float(dataset["mean_boundary_layer_depth"]), float(dataset["elapsed"][-1])
    cells = " x ".join(str(dataset.sizes[name]) for name in ("x", "y", "depth"))
    viscosity = float(dataset["lagrangian_viscosity"].interp(interface=depth / 4))
    means = f"{int(dataset['samples'])} samples after {float(dataset['spin_up']) / 3600:.3g} h"
    rows = [
        ("Grid", f"{cells} cells, {int(dataset['steps']):,} steps in {end / 3600:.3g} h"),
        ("Means", means),
        (
            "Langmuir number",
            f"{math.sqrt(u_star / drift):.2f}" if drift > 1e-9 else "no waves with the wind",
        ),
        ("Boundary layer", f"{depth:.3g} m"),
        ("Peak variance of w", f"{float(dataset['ww'].max()) / u_star**2:.2f} u*^2"),
        ("Lagrangian viscosity", f"{viscosity:.2g} m2/s at a quarter of the layer"),
    ]
    for index in range(dataset.sizes.get("diameter", 0)):
        size = dataset.isel(diameter=index)
        centre = float(size["centre_depth"])
        text = (
            "no oil in the far field" if math.isnan(centre) else f"centre of mass at {centre:.3g} m"
        )
        if "plume_direction" in size:
            angle = float(size["plume_direction"])
            side = "right" if angle > 0 else "left"
            heading = f"plume {abs(angle):.0f} degrees {side} of the wind"
            text += "; " + ("too little surface plume to measure" if math.isnan(angle) else heading)
        rows.append((f"Droplets of {1e6 * float(size['diameter']):.0f} um", text))
    return rows
