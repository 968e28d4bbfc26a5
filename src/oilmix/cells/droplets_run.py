"""The supercell-droplets case: droplets followed one by one through the cells."""

import math

import numpy as np
import xarray as xr

from oilmix.case.cells import SupercellDropletsCase
from oilmix.cells import output
from oilmix.cells.flow import fluids
from oilmix.cells.output import variable
from oilmix.cells.supercell import obtain_flow
from oilmix.cells.supercell_run import flow_summary, resolution_note
from oilmix.cells.walks import Walk
from oilmix.physics import rise_speed
from oilmix.progress import Progress, silent
from oilmix.scenario.plane import centres
from oilmix.scenario.steady import time_coordinate

EDGE = 0.1  # the share of the depth that counts as at the surface, or at the bed


def run_droplets(case: SupercellDropletsCase, progress: Progress = silent) -> xr.Dataset:
    """Release the droplets into the steady flow and record where they are."""
    flow, droplets, grid = obtain_flow(case, progress), case.droplets, case.grid
    oil, water = fluids(case)
    rise = float(rise_speed(droplets.diameter, oil, water))
    walk = Walk(
        flow,
        droplets.release_thickness * np.random.default_rng(droplets.seed).random(droplets.count),
        centres(grid.width, droplets.count),
        rise_speed=rise,
        relaxation_time=oil.density * droplets.diameter**2 / (18 * water.viscosity),
        well_mixed=droplets.walk == "well-mixed",
        seed=droplets.seed,
    )
    output.check_work(case.time.duration / walk.longest_step, droplets.count, cost=20)
    seconds = output.record_seconds(case.time)
    depth, crosswind = np.empty((2, droplets.count, seconds.size))
    for record in range(seconds.size):
        if record:
            walk.advance(seconds[record] - seconds[record - 1])
        depth[:, record], crosswind[:, record] = walk.depth, walk.crosswind
        progress("Droplets", record / (seconds.size - 1))

    dataset = flow.dataset()
    sinking = dataset["w"].values.mean(axis=0) < 0
    column = np.minimum((crosswind * grid.columns / grid.width).astype(int), grid.columns - 1)
    shares = {
        "submerged_share": (depth > EDGE * grid.depth, "below the top tenth of the depth"),
        "near_bed_share": (depth > (1 - EDGE) * grid.depth, "in the bottom tenth of the depth"),
        "downwelling_share": (sinking[column], "in columns whose mean flow is downward"),
    }
    for name, (inside, where) in shares.items():
        dataset[name] = variable("time", inside.mean(axis=0), "1", f"share of droplets {where}")
    return dataset.assign_coords(time=time_coordinate(seconds)).assign(
        droplet_depth=variable("droplet time", depth, "m", "depth of the droplet"),
        droplet_crosswind=variable("droplet time", crosswind, "m", "crosswind position"),
        droplet_diameter=variable("", droplets.diameter, "m", "droplet diameter"),
        rise_speed=variable("", rise, "m s-1", "still-water rise speed"),
    )


def arrival_time(dataset: xr.Dataset) -> float:
    """The first record, s, with a droplet in the bottom tenth of the depth; infinite if none."""
    return float(output.elapsed(dataset)[dataset["near_bed_share"].values > 0].min(initial=np.inf))


def summarise(dataset: xr.Dataset) -> list[tuple[str, str]]:
    """The flow, and where the droplets went."""
    arrival, last = arrival_time(dataset), dataset.isel(time=-1)
    return [
        *flow_summary(dataset),
        ("Rise speed", f"{1e3 * float(dataset['rise_speed']):.3g} mm/s"),
        ("First droplet near the bed", f"{arrival:g} s" if math.isfinite(arrival) else "none"),
        ("Submerged at the end", f"{float(last['submerged_share']):.1%}"),
        ("In or over the downwelling limb at the end", f"{float(last['downwelling_share']):.1%}"),
        *resolution_note(dataset),
    ]
