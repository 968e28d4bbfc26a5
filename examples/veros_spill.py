"""Spill oil in Veros's ACC set-up, and map where it goes and what becomes of it.

    python examples/veros_spill.py [--days 90] [--spin-up 60] [--folder veros-spill]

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
from oilmix.hosts.veros import Dispersant, Plugin, Spill

DAY = 86400.0
FATES = {
    "oilmix_in_slick": ("Afloat", "#3b2a1a"),
    "oilmix_in_droplets": ("In droplets", "#2b7bba"),
    "oilmix_degraded": ("Degraded", "#6aa84f"),
    "oilmix_evaporated": ("Evaporated", "#c9c9c9"),
}


def simulate(spills: list[Spill], sprays: list[Dispersant], end: float, folder: Path) -> Path:
    runtime_settings.update(loglevel="warning", force_overwrite=True)
    from veros.setups.acc import ACCSetup  # this import locks the run-time settings

    oil, weathering = oilmix.read_oil_type("Alaska North Slope").in_water(10.0)
    model = oilmix.Model(oil, weathering=weathering, physics="sea")

    class Setup(ACCSetup):
        __veros_plugins__ = (Plugin(model, spills, sprays),)

        @veros_routine
        def set_diagnostics(self, state: Any) -> None:
            state.diagnostics["snapshot"].output_frequency = min(end, 2 * DAY)

    name = str(folder / "acc")
    simulation = Setup(override={"identifier": name, "runlen": end, "restart_output_filename": ""})
    simulation.setup()
    simulation.run()
    return Path(f"{name}.snapshot.nc")


def draw(output: xr.Dataset, spills: list[Spill]) -> plt.Figure:
    figure, (*charts, budget) = plt.subplots(1, 3, figsize=(12, 4.6), layout="constrained")
    days = output.Time - spills[0].start / DAY
    last = output.isel(Time=-1)
    maps = {"Afloat": 1e6 * last.oilmix_afloat, "In droplets": 1e6 * last.oilmix_oil}  # kg km-2
    top = max(float(oil.max()) for oil in maps.values())
    colours = plt.get_cmap("YlOrBr").with_extremes(under="#e3f0f7", bad="0.45")
    for chart, (title, oil) in zip(charts, maps.items(), strict=True):
        mesh = chart.pcolormesh(
            oil.xt, oil.yt, oil.clip(min=top * 1e-9), cmap=colours, norm=LogNorm(top / 1e3, top)
        )
        chart.plot([s.x for s in spills], [s.y for s in spills], "k*", markersize=10)
        chart.set(xlabel="Longitude", aspect="equal", title=f"{title}, day {float(days[-1]):g}")
    charts[0].set_ylabel("Latitude")
    figure.colorbar(mesh, label="Oil, kg km$^{-2}$", extend="min")

    labels, shades = zip(*FATES.values(), strict=True)
    budget.stackplot(days, *(output[name] / 1e6 for name in FATES), labels=labels, colors=shades)
    budget.plot(days, output.oilmix_released / 1e6, "k--", linewidth=1, label="Released")
    budget.set(xlabel="Days since the spills began", ylabel="Oil, 1,000 t", title="Oil budget")
    budget.set_xlim(0, float(days[-1]))
    figure.legend(loc="outside right upper", reverse=True, frameon=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=float, default=90, help="from the start of the spills")
    parser.add_argument("--spin-up", type=float, default=60, help="days before the spills")
    parser.add_argument("--folder", type=Path, default=Path("veros-spill"))
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)

    # 50,000 t each over 30 days: in the windy channel, and under the northern westerlies.
    start = options.spin_up * DAY
    spills = [Spill(x, y, mass=5e7, start=start, duration=30 * DAY) for x, y in ((9, -31), (9, 21))]
    sprays = [Dispersant(start + day * DAY, share=0.3, y=(-40, -20)) for day in range(1, 31)]
    snapshots = simulate(spills, sprays, start + options.days * DAY, options.folder)
    with xr.open_dataset(snapshots, decode_timedelta=False) as output:
        released = float(output.oilmix_released[-1])
        shares = {label: float(output[name][-1]) / released for name, (label, _) in FATES.items()}
        draw(output, spills).savefig(path := options.folder / "veros-spill.png", dpi=100)
    print(f"Released {released:.6g} kg; accounted for {sum(shares.values()) * released:.6g} kg")
    print(", ".join(f"{label} {100 * share:.1f} %" for label, share in shares.items()))
    print(f"Budget error {abs(sum(shares.values()) - 1):.1e} of the release")
    print(f"Wrote {snapshots} and {path}")


if __name__ == "__main__":
    main()
