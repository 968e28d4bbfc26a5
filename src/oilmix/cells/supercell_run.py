"""The supercell case: the flow, and the vertical mixing that it gives each size of droplet."""

import numpy as np
import xarray as xr

from oilmix.case.cells import SupercellCase
from oilmix.cells import output
from oilmix.cells.diffusivity import equilibrium
from oilmix.cells.flow import SCHMIDT_NUMBER, fluids, friction_velocity, stokes_drift
from oilmix.cells.momentum import VON_KARMAN
from oilmix.cells.output import variable
from oilmix.cells.supercell import obtain_flow
from oilmix.physics import Breakup, Droplets, Forcing, Model
from oilmix.progress import Progress, silent
from oilmix.scenario.cell_mixing import class_diffusivity, column_equilibrium

WEAKEST_CELLS = 0.05  # vertical speed, in friction velocities, below which there are none


def run_supercell(case: SupercellCase, progress: Progress = silent) -> xr.Dataset:
    """Solve the flow, then the equilibrium of each droplet size in it and in two columns."""
    diameters = case.droplets.diameters
    model = Model(
        *fluids(case), droplets=Droplets(diameters=diameters), breakup=Breakup(activity="off")
    )
    flow, speeds = obtain_flow(case, progress), model.rise_speeds.copy()
    resolved, effective = np.empty((2, case.grid.layers, speeds.size))
    for size, speed in enumerate(speeds):
        resolved[:, size], effective[:, size] = equilibrium(flow, speed)
        progress("Mixing", (size + 1) / speeds.size)

    dataset, forcing = flow.dataset(), _column_forcing(case)
    thickness = np.diff(dataset["depth_edge"].values)
    by_class = class_diffusivity(model, thickness, dataset["depth"].values, speeds, effective)
    with_effective = column_equilibrium(model, thickness, forcing, by_class)
    with_kpp = column_equilibrium(model, thickness, forcing)

    sizes, profile = "depth diameter", "equilibrium concentration over its depth mean"
    coordinate = output.coordinate("diameter", diameters, "m", "droplet diameter")
    return dataset.assign_coords(diameter=coordinate).assign(
        rise_speed=variable("diameter", speeds, "m s-1", "still-water rise speed"),
        effective_diffusivity=variable(
            sizes, effective, "m2 s-1", "vertical diffusivity that stands for cells and eddies"
        ),
        kpp_diffusivity=variable(
            "depth_edge",
            model.mixing(thickness, forcing).oil_diffusivity,
            "m2 s-1",
            "oil diffusivity of KPP with a boundary layer down to the bed",
        ),
        cell_profile=variable(sizes, resolved, "1", f"{profile}, in the resolved cells"),
        effective_profile=variable(
            sizes, with_effective, "1", f"{profile}, in a column with the effective diffusivity"
        ),
        kpp_profile=variable(sizes, with_kpp, "1", f"{profile}, in a column with KPP"),
    )


def _column_forcing(case: SupercellCase) -> Forcing:
    return Forcing(
        u_star=friction_velocity(case),
        stokes_surface=float(stokes_drift(case, np.zeros(1))[0]),
        stokes_decay_depth=case.forcing.wavelength / (4 * np.pi),
        boundary_layer_depth=case.grid.depth,
        bottom_stress=case.forcing.wind_stress,
    )


def misplaced_share(dataset: xr.Dataset, profile: str) -> xr.DataArray:
    """For each size, the share of the oil that a column's ``profile`` holds at the wrong depth."""
    return abs(dataset[profile] - dataset["cell_profile"]).mean("depth") / 2


def cell_pairs(dataset: xr.Dataset) -> int:
    """The number of downwelling limbs at mid-depth."""
    middle = dataset["w"].values[dataset.sizes["depth"] // 2] / float(dataset["u_star"])
    signs = np.sign(middle[np.abs(middle) > WEAKEST_CELLS])
    return int(np.sum(signs < np.roll(signs, 1)))


def flow_summary(dataset: xr.Dataset) -> list[tuple[str, str]]:
    """The strength of the cells and the state of the solve."""
    w, u_star = dataset["w"].values, float(dataset["u_star"])
    stress = dataset["bottom_stress"].values / float(dataset["wind_stress"])
    down, up = abs(w.min()), abs(w.max())
    return [
        ("Pairs of cells", str(cell_pairs(dataset))),
        ("Strongest downwelling", f"{100 * down:.2f} cm/s ({down / u_star:.2f} u*)"),
        ("Strongest upwelling", f"{100 * up:.2f} cm/s ({up / u_star:.2f} u*)"),
        (
            "Bottom stress / wind stress",
            f"mean {stress.mean():.3f}, from {stress.min():.2f} to {stress.max():.2f}",
        ),
        (
            "Flow converged",
            f"after {float(dataset['spin_up_time']):.0f} s, to {float(dataset['residual']):.1e} "
            f"u*; w wavers by {float(dataset['wavering']):.1e} u*",
        ),
    ]


def resolution_note(dataset: xr.Dataset) -> list[tuple[str, str]]:
    """Name the droplets whose depth depends on the grid.

    Under a smooth surface the diffusivity falls to zero, and droplets that rise faster than its
    slope gather in a film thinner than any layer.
    """
    roughness = dataset["stream_function"].attrs["forcing_surface_roughness"]
    slope = VON_KARMAN * float(dataset["u_star"]) / SCHMIDT_NUMBER
    if roughness >= 0.4 * dataset["depth_edge"][1] or dataset["rise_speed"].max() <= slope:
        return []
    advice = "set forcing.surface_roughness to half a layer or more"
    which = f"droplets that rise faster than {1e3 * slope:.2g} mm/s"
    return [("May depend on the grid", f"{which}; {advice}")]


def summarise(dataset: xr.Dataset) -> list[tuple[str, str]]:
    """The flow, and how far a column is from it."""
    kpp, effective = (misplaced_share(dataset, f"{name}_profile") for name in ("kpp", "effective"))
    sizes = [
        (
            f"Oil at the wrong depth, {1e6 * diameter:g} um",
            f"{with_kpp:.1%} with KPP, {with_effective:.1%} with the effective diffusivity",
        )
        for diameter, with_kpp, with_effective in zip(
            dataset["diameter"].values, kpp.values, effective.values, strict=True
        )
    ]
    return [*flow_summary(dataset), *sizes, *resolution_note(dataset)]
