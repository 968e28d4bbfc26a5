"""The lake-cell case: particles that start evenly spread in Buranathanitt's cell."""

import numpy as np
import xarray as xr

from oilmix.case.cells import LakeCellCase
from oilmix.cells import output
from oilmix.cells.output import variable
from oilmix.cells.transport import Transport
from oilmix.errors import InputError
from oilmix.progress import Progress, silent
from oilmix.scenario import lake_cell as lake
from oilmix.scenario.plane import Array, Plane
from oilmix.scenario.steady import time_coordinate


def run_lake_cell(case: LakeCellCase, progress: Progress = silent) -> xr.Dataset:
    """Carry each class through the cell, and derive its effective sinking speeds."""
    depth, wind = case.lake.depth, case.lake.wind_speed
    layers, columns = case.grid.layers, case.grid.columns
    spacing = _spacing_ratio(case)
    rise_speeds = np.array(case.particles.rise_speeds)
    water = lake.lake_plane(spacing, layers, columns)
    transports = [Transport(water.with_rise(rise / wind, deposits=True)) for rise in rise_speeds]
    seconds = output.record_seconds(case.time)
    times = seconds * wind / depth
    output.check_work(sum(times[-1] / each.longest_step for each in transports), layers * columns)

    concentration = np.ones((len(transports), times.size, layers, columns))
    settled = np.zeros(concentration.shape[:2])
    speed_profile = np.empty((*settled.shape, layers + 1))
    for record in range(times.size):
        for index, transport in enumerate(transports):
            field = concentration[index, record]
            if record:
                field[:] = concentration[index, record - 1]
                deposit = transport.advance(field, times[record] - times[record - 1])
                settled[index, record] = settled[index, record - 1] + deposit.mean()
            speed_profile[index, record] = wind * _column_speeds(transport.plane, field)
        progress("Particles", record / (times.size - 1))

    suspended = concentration.mean(axis=(2, 3))
    layer_speed = np.full_like(suspended, np.nan)
    layer_speed[:, 0] = np.maximum(-rise_speeds, 0.0)
    with np.errstate(divide="ignore"):
        lost = np.where(suspended > 1e-250, -np.log(suspended), np.nan)
    layer_speed[:, 1:] = np.where(rise_speeds[:, None] < 0, depth * lost[:, 1:] / seconds[1:], 0.0)
    late_ratio = [
        lake.effective_sinking_ratio(spacing, -rise / wind) if rise < 0 else np.nan
        for rise in rise_speeds
    ]
    coordinates = output.plane_coordinates(depth, spacing * depth / 2, layers, columns)
    corners = (coordinates[name].values / depth for name in ("depth_edge", "crosswind_edge"))
    series = "rise_speed time"
    variables = {
        "wind_speed": variable("", wind, "m s-1", "wind speed"),
        "row_spacing": variable("", spacing * depth, "m", "distance between windrows"),
        "downwelling_speed": variable("", lake.DOWNWELLING * wind, "m s-1", "peak downwelling"),
        "diffusivity": variable("", lake.DIFFUSIVITY * wind * depth, "m2 s-1", "eddy diffusivity"),
        "stream_function": variable(
            "depth_edge crosswind_edge",
            wind * depth * lake.stream_function(spacing, *corners),
            "m2 s-1",
            "stream function of the water",
        ),
        "relative_concentration": variable(
            f"{series} depth crosswind", concentration, "1", "concentration over its initial value"
        ),
        "suspended_share": variable(series, suspended, "1", "share still in the mixed layer"),
        "settled_share": variable(series, settled, "1", "share that has left through the base"),
        "retention_share": variable(
            "rise_speed",
            [lake.retention_share(spacing, rise / wind) for rise in rise_speeds],
            "1",
            "share of the cell's area in the Stommel retention zone",
        ),
        "effective_sinking_ratio": variable(
            "rise_speed", late_ratio, "1", "late-time effective over still-water fall speed"
        ),
        "layer_sinking_speed": variable(
            series, layer_speed, "m s-1", "speed that gives a well-mixed layer the same loss so far"
        ),
        "column_sinking_speed": variable(
            f"{series} depth_edge",
            speed_profile,
            "m s-1",
            "speed that gives a one-dimensional model the same downward flux",
        ),
    }
    coordinates["time"] = time_coordinate(seconds)
    coordinates["rise_speed"] = output.coordinate(
        "rise_speed", rise_speeds, "m s-1", "still-water speed, positive up"
    )
    return xr.Dataset(variables, coordinates)


def _spacing_ratio(case: LakeCellCase) -> float:
    settings = case.lake
    if settings.spacing_ratio is not None:
        return settings.spacing_ratio
    assert settings.fetch is not None
    spacing = lake.row_spacing(settings.wind_speed, settings.fetch, settings.depth)
    if spacing < lake.NARROWEST:
        raise InputError(
            f"lake.fetch of {settings.fetch:g} m gives rows {spacing:.2g} depths apart, and cells "
            f"that fill the layer need at least {lake.NARROWEST}; give lake.spacing_ratio instead"
        )
    return spacing


def _column_speeds(plane: Plane, field: Array) -> Array:
    """At each interface, the advective flux over the concentration, which solves eq. 7.12."""
    at_interfaces = (field + np.vstack([field[1:], field[-1:]])) / 2
    flux, profile = (plane.down[1:] * at_interfaces).mean(axis=1), at_interfaces.mean(axis=1)
    speeds = np.full(profile.size + 1, np.nan)  # missing at the surface and in empty water
    np.divide(flux, profile, out=speeds[1:], where=profile > max(1e-9 * profile.max(), 1e-250))
    return speeds


def summarise(dataset: xr.Dataset) -> list[tuple[str, str]]:
    """The cell, and the fate of each class."""
    lines = [
        ("Row spacing", f"{float(dataset['row_spacing']):.3g} m"),
        ("Downwelling", f"{100 * float(dataset['downwelling_speed']):.3g} cm/s"),
    ]
    for index, rise in enumerate(dataset["rise_speed"].values):
        one = dataset.isel(rise_speed=index, time=-1)
        text = f"retention zone {float(one['retention_share']):.0%} of the cell"
        if rise < 0:
            text += f"; {float(one['suspended_share']):.1%} still suspended; effective speed "
            text += f"{float(one['effective_sinking_ratio']):.3f} of the fall speed"
        lines.append((f"{'Sinking' if rise < 0 else 'Rising'} at {1e3 * abs(rise):g} mm/s", text))
    return lines
