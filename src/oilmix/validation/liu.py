"""Droplet sizes and intrusion depths under breaking waves, against Liu et al."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from oilmix.runner import run
from oilmix.validation.comparison import Comparison

SOURCE = "Liu et al."
# d50 in um by depth in m and time in s. The paper gives one value for both slick thicknesses.
_THIN_OIL = {(0.0, 2): 789, (0.0, 8): 532, (0.1, 2): 490, (0.1, 8): 405}
_THICK_OIL = {(0.0, 2): 1000, (0.0, 8): 651, (0.1, 2): 540, (0.1, 8): 443}
MEDIANS = {"liu-1": _THIN_OIL, "liu-2": _THIN_OIL, "liu-3": _THICK_OIL, "liu-4": _THICK_OIL}
INTRUSIONS = {50: 0.19, 600: 0.12}  # by diameter in um, at 8 s in case 1, m


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    rows = []
    figure = Figure(figsize=(11, 3.4), layout="constrained", dpi=130)
    panels = figure.subplots(1, len(MEDIANS), sharey=True)
    for (name, medians), axes in zip(MEDIANS.items(), panels, strict=True):
        output = run(name, {"time.output_every": "2 s"})
        depths = output["depth"].values
        for (depth, time), published in medians.items():
            profile = 1e6 * output["d50"].values[time // 2]
            ours = float(np.interp(depth, depths, profile))
            quantity = f"{name}: d50 at {depth:g} m, {time} s"
            rows.append(Comparison(SOURCE, quantity, published, ours, 0.06 * published, "um"))
            colour = "C0" if time == 2 else "C1"
            axes.plot(profile, depths, colour, label=f"{time} s" if depth else "")
            axes.plot(published, depth, colour + "o", clip_on=False)
        axes.set(title=name, xlabel="d$_{50}$ (µm)", ylim=(0.2, 0), xlim=(200, 1100))
        for diameter, deepest in INTRUSIONS.items() if name == "liu-1" else ():
            reach = output["intrusion_depth"][-1].sel(diameter=diameter * 1e-6, method="nearest")
            quantity = f"{name}: intrusion depth of {diameter} um, 8 s"
            rows.append(Comparison(SOURCE, quantity, deepest, float(reach), 0.1 * deepest, "m"))
    if figures is not None:
        panels[0].set_ylabel("Depth (m)")
        panels[0].legend(frameon=False, title="lines: oilmix\ndots: paper")
        figure.savefig(figures / "liu.png")
    return rows
