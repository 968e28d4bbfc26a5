"""Spill oil in Veros's ACC set-up and map where it goes.

    python examples/veros_spill.py [--days 180] [--spin-up 60] [--folder veros-spill]

Needs the `veros` extra. The folder gets Veros's snapshots and the figure, which is drawn from them.
"""

import argparse
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import xarray as xr
from matplotlib.colors import LogNorm
from veros import runtime_settings, veros_routine

import oilmix
from oilmix.hosts.veros import Plugin, Spill

DAY = 86400.0


def simulate(spills: list[Spill], end: float, folder: Path) -> Path:
    runtime_settings.update(loglevel="warning", force_overwrite=True)
    from veros.setups.acc import ACCSetup  # this import locks the run-time settings

    model = oilmix.Model(droplets=oilmix.Droplets(smallest=20e-6, largest=2e-3, bins=12))

    class Setup(ACCSetup):
        __veros_plugins__ = (Plugin(model, spills),)

        @veros_routine
        def set_diagnostics(self, state: Any) -> None:
            state.diagnostics["snapshot"].output_frequency = end / 20

    name = str(folder / "acc")
    simulation = Setup(override={"identifier": name, "runlen": end, "restart_output_filename": ""})
    simulation.setup()
    simulation.run()
    return Path(f"{name}.snapshot.nc")


def draw(output: xr.Dataset, spills: list[Spill]) -> plt.Figure:
    figure, (chart, budget) = plt.subplots(
        1, 2, figsize=(9.5, 5.6), width_ratios=(1.3, 1), layout="constrained"
    )
    days = output.Time - spills[0].start / DAY
    last = output.isel(Time=-1)
    oil = 1e6 * last.oilmix_oil  # kg m-2 to kg km-2
    top = float(oil.max())
    colours = plt.get_cmap("YlOrBr").with_extremes(under="#e3f0f7", bad="0.45")
    mesh = chart.pcolormesh(
        oil.xt, oil.yt, oil.clip(min=top * 1e-9), cmap=colours, norm=LogNorm(top / 1e3, top)
    )
    figure.colorbar(mesh, label="Oil in the water column, kg km$^{-2}$", extend="min")
    u, v = (last[name].isel(zt=-1).values[1::2, 1::2] for name in "uv")
    arrows = chart.quiver(oil.xt[1::2], oil.yt[1::2], u, v, color="#35607a", scale=1.2, width=0.003)
    chart.quiverkey(arrows, 0.72, 0.42, 0.1, "0.1 m/s", labelpos="E")
    chart.plot([s.x for s in spills], [s.y for s in spills], "k*", markersize=10)
    chart.set(xlabel="Longitude", ylabel="Latitude", aspect="equal")
    chart.set_title(f"Oil and surface current after {float(days[-1]):g} days")

    budget.plot(days, output.oilmix_released / 1e6, color="0.3", label="Released")
    budget.plot(days, output.oilmix_in_droplets / 1e6, "o", color="#cc4c02", label="In droplets")
    budget.set(xlabel="Days since the spills began", ylabel="Oil, 1,000 t", title="Oil budget")
    budget.legend(frameon=False, loc="lower right")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=float, default=180, help="from the start of the spills")
    parser.add_argument("--spin-up", type=float, default=60, help="days before the spills")
    parser.add_argument("--folder", type=Path, default=Path("veros-spill"))
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)

    # 50,000 t each over 30 days: in the windy channel, and in the western boundary current.
    spills = [
        Spill(x, y, mass=5e7, start=options.spin_up * DAY, duration=30 * DAY)
        for x, y in ((9.0, -31.0), (3.0, 15.0))
    ]
    snapshots = simulate(spills, (options.spin_up + options.days) * DAY, options.folder)
    with xr.open_dataset(snapshots, decode_timedelta=False) as output:
        released, held = float(output.oilmix_released[-1]), float(output.oilmix_in_droplets[-1])
        draw(output, spills).savefig(path := options.folder / "veros-spill.png", dpi=100)
    print(f"Released {released:.6g} kg; in the ocean {held:.6g} kg")
    print(f"Budget error {abs(held / released - 1):.1e} of the release")
    print(f"Wrote {snapshots} and {path}")


if __name__ == "__main__":
    main()
