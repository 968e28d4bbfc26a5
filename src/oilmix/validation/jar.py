"""Aggregate sizes after two hours in a stirred jar, against Penaloza-Gutierrez et al."""

from pathlib import Path

from matplotlib.figure import Figure

from oilmix.runner import run
from oilmix.validation.comparison import Comparison

SOURCE = "Penaloza-Gutierrez et al., appendix"
PEAK_DIAMETER = 220.0  # of the paper's model; its laboratory's is 180, um
PEAK_SHARE = 18.0  # %


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    end = run("opa-jar").isel(time=-1, depth=0)
    number = ((end["aggregate_oil"] + end["aggregate_mineral"]) / end["aggregate_mass"]).values
    shares, diameters = 100 * number / number.sum(), 1e6 * end["aggregate_diameter"].values
    if figures is not None:
        figure = Figure(figsize=(6, 4), layout="constrained", dpi=130)
        axes = figure.subplots()
        axes.bar(diameters, shares, width=25, label="oilmix")
        axes.plot(PEAK_DIAMETER, PEAK_SHARE, "ko", label="peak of the paper's model")
        axes.set(xlabel="Aggregate diameter (µm)", ylabel="Number in the class (%)")
        axes.set_title("Jar test after 2 h")
        axes.legend(frameon=False)
        figure.savefig(figures / "jar.png")
    peak, published = shares.argmax(), abs(diameters - PEAK_DIAMETER).argmin()
    # The tolerances are the distances between the paper's model and its laboratory data.
    return [
        Comparison(SOURCE, "Jar: commonest aggregate", PEAK_DIAMETER, diameters[peak], 40, "um"),
        Comparison(SOURCE, "Jar: number at 220 um", PEAK_SHARE, shares[published], 2, "%"),
    ]
