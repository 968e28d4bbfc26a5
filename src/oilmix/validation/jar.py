"""Aggregate sizes after two hours in a stirred jar, beside those of Penaloza-Gutierrez et al.

The paper does not give its initial sizes, and they decide the result, so no start can validate
the model. The rows show the range over which the peak moves.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from oilmix.case.column import ColumnCase
from oilmix.case.load import load_case
from oilmix.physics.core import Array
from oilmix.scenario.setup import set_up
from oilmix.validation.comparison import Comparison

SOURCE = "Penaloza-Gutierrez et al., appendix"
PEAK_DIAMETER = 220.0  # of the paper's model; its laboratory's is 180, um
PEAK_SHARE = 18.0  # %
STARTS = 1000


def stirred(starts: int) -> tuple[Array, Array]:
    """Diameters in um, and % of the number (start, class). The first start is that of the case.

    The others share its oil and its sediment among their classes evenly at random.
    """
    case = load_case("opa-jar")
    assert isinstance(case, ColumnCase) and case.mixing.dissipation is not None
    model, random = set_up(case).column.model, np.random.default_rng(0)
    state = np.zeros((starts, model.class_count))
    for kind, total in ((model.classes.droplets, 1.0), (model.classes.sediment, 0.5)):
        count = kind.stop - kind.start
        state[:, kind] = total * random.dirichlet(np.ones(count), starts)
        state[0, kind] = total / count
    for _ in range(120):
        model.collide(state, case.mixing.dissipation, case.time.duration / 120)
    oil = model.classes.aggregate_oil
    number = (state[:, oil] + state[:, model.classes.aggregate_mineral]) / model.masses[oil]
    return 1e6 * model.diameters[oil], 100 * number / number.sum(axis=1, keepdims=True)


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    diameters, shares = stirred(1 + STARTS)
    peaks, heights = diameters[shares.argmax(axis=1)], shares.max(axis=1)
    there = np.isclose(peaks[1:], PEAK_DIAMETER)
    alike = there & (abs(heights[1:] - PEAK_SHARE) <= 2)
    if figures is not None:
        _figure(diameters, shares).savefig(figures / "jar.png")
    rows = (
        ("least peak of random starts", PEAK_DIAMETER, peaks[1:].min(), "um"),
        ("greatest peak of random starts", PEAK_DIAMETER, peaks[1:].max(), "um"),
        ("random starts that peak at 220 um", 100, 100 * there.mean(), "%"),
        ("those that peak there with 16 to 20 %", 100, 100 * alike.mean(), "%"),
    )
    # The tolerance is the distance between the paper's model and its laboratory data.
    own = Comparison(SOURCE, "Jar: peak from equal masses", PEAK_DIAMETER, peaks[0], 40, "um")
    return [own] + [
        Comparison(SOURCE, f"Jar: {name}", published, float(ours), 0, unit, "none")
        for name, published, ours, unit in rows
    ]


def _figure(diameters: Array, shares: Array) -> Figure:
    figure = Figure(figsize=(9, 3.6), layout="constrained", dpi=110)
    sizes, peaks = figure.subplots(1, 2, sharex=True)
    band = np.percentile(shares[1:], [5, 95], axis=0)
    sizes.fill_between(diameters, *band, alpha=0.25, label="90 % of random starts")
    sizes.plot(diameters, shares[0], "o-", markersize=3, label="Equal masses")
    sizes.plot(PEAK_DIAMETER, PEAK_SHARE, "ko", label="Peak of the paper's model")
    sizes.set(title="The jar after 2 h", xlabel="Diameter (µm)", ylabel="Number in the class (%)")
    sizes.legend(frameon=False)
    counts = np.bincount(shares[1:].argmax(axis=1), minlength=diameters.size)
    peaks.bar(diameters, 100 * counts / counts.sum(), width=25)
    peaks.set(title="Where it peaks", xlabel="Commonest diameter (µm)", ylabel="Random starts (%)")
    return figure
