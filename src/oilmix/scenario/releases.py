"""Where, at what sizes and when the oil of a case enters a column, and when it is sprayed."""

import math
from dataclasses import dataclass

import numpy as np

from oilmix.case.physics import Release
from oilmix.case.spill import Dispersant, SpillCase
from oilmix.errors import InputError, assume
from oilmix.physics import Model, slick_droplet_diameter, treated_diameter
from oilmix.physics.core import Array
from oilmix.scenario.schedule import ROUNDING, Moments

CLIPPED_SHARE = 0.05  # of a log-normal release, that an end bin may take unremarked
FIRST_THICKNESS = 0.01  # of a volume as it is released; within minutes it no longer matters, m


@dataclass(frozen=True)
class Source:
    """A release, or the treated or the untreated part of one."""

    index: int  # of the release
    release: Release
    film: float  # the thickness with which it joins the slick; 0 for droplets, m
    shares: Array  # (class,) of the oil; all 0 for a slick
    dispersant: Dispersant | None = None
    treated: bool = False


class Spill:
    """The sources of a case. Amounts are in kg m-2, as means over the column's area."""

    def __init__(self, case: SpillCase, model: Model, duration: float) -> None:
        self._density = model.oil.density
        self._sprays = [each for each in case.dispersant if each.release is None]
        volume = math.fsum(release.volume or 0.0 for release in case.release)
        # The area within which a slick spreads, m2; None where it does not.
        self.area: float | None = case.slick.area or volume / model.slick.final_thickness or None
        self.sources = [
            source
            for index in range(len(case.release))
            for source in _sources_of(index, case, model)
        ]
        starts = {f"release.{i} starts": each.start for i, each in enumerate(case.release)}
        starts |= {f"dispersant.{i} acts": each.time for i, each in enumerate(case.dispersant)}
        for subject, start in starts.items():
            if start > duration:
                assume(f"{subject} at {start:g} s, after the end of the run", warn=True)
        laid = any(release.slick_thickness for release in case.release)
        if laid and not model.slick.enabled:
            assume(
                'physics = "papers" turns the slick into large droplets that never form a slick '
                'again and do not weather; for a real spill, set physics = "sea"',
            )

    def released_by(self, moments: Moments) -> Array:
        """Oil released (event, source) by the end of each event.

        A step starts with all the oil that enters during it. Oil that enters at once just as a
        step ends waits for the next event.
        """
        totals = np.empty((moments.ends.size, len(self.sources)))
        for index, source in enumerate(self.sources):
            total = self._released(source.release, moments)
            if (dispersant := source.dispersant) is not None:
                until = Moments(*np.array([[dispersant.time], [dispersant.time], [1.0]]))
                later = np.maximum(total - self._released(source.release, until), 0.0)
                treated = dispersant.share * later
                total = treated if source.treated else total - treated
            totals[:, index] = total
        return totals

    def sprayed_in(self, moments: Moments) -> Array:
        """The share of the slick that each event treats, given the events from the run's first.

        Otherwise the first value stands for all that came before.
        """
        missed = np.ones(moments.ends.size)
        for spray in self._sprays:
            missed *= 1 - spray.share * np.diff(_begun(spray.time, moments), prepend=0.0)
        return 1 - missed

    def _released(self, release: Release, moments: Moments) -> Array:
        elapsed = moments.ends - release.start
        if release.rate is not None:
            return release.rate * np.clip(elapsed, 0.0, release.duration)
        if release.duration is None:
            return _begun(release.start, moments) * self._amount(release)
        return np.clip(elapsed / release.duration, 0.0, 1.0) * self._amount(release)

    def _amount(self, release: Release) -> float:
        if release.volume is not None:
            return release.volume * self._density / (self.area or math.inf)
        if release.slick_thickness is not None:
            return release.slick_thickness * self._density
        return release.mass or (release.concentration or 0.0) * (release.thickness or 0.0)


def _begun(start: float, moments: Moments) -> Array:
    """1 for the events by whose start something that happens at once has been done."""
    elapsed, rounding = moments.ends - start, 1e-14 * start
    return np.where(moments.steps > 0, elapsed > rounding, elapsed >= -rounding).astype(float)


def _sources_of(index: int, case: SpillCase, model: Model) -> list[Source]:
    release = case.release[index]
    if model.slick.enabled and release.diameter is None:
        spread = FIRST_THICKNESS if release.volume else model.slick.final_thickness
        film = max(release.slick_thickness or spread, 1e-9)
        return [Source(index, release, film, np.zeros(model.class_count))]
    dispersant = next((each for each in case.dispersant if each.release == index), None)
    sources = [Source(index, release, 0.0, class_shares(release, model), dispersant)]
    if dispersant is not None:
        sizes = treated_sizes(release, dispersant, model)
        bins = model.diameters[model.classes.droplets]
        if min(sizes) < bins[0]:
            assume(
                f"dispersant makes droplets of {min(sizes):.2g} m of release.{index}, which are "
                f"put in the first bin, of {bins[0]:.2g} m; lower droplets.smallest",
                warn=True,
            )
        smaller = release.model_copy(update={"diameter": tuple(np.maximum(sizes, bins[0]))})
        sources.append(Source(index, release, 0.0, class_shares(smaller, model), dispersant, True))
    return sources


def treated_sizes(release: Release, dispersant: Dispersant, model: Model) -> Array:
    """The diameters of a release of droplets once it is treated, m."""
    return treated_diameter(
        release.diameter or (),
        model.oil,
        model.water,
        tension_factor=dispersant.tension_factor or model.slick.tension_factor,
        viscous_relief=model.slick.viscous_relief,
    )


def layer_shares(release: Release, thickness: Array) -> Array:
    """The share of the oil that each layer gets (..., layer). The range ends at the bed."""
    bottoms = np.cumsum(thickness, axis=-1)
    if release.thickness is None:
        reached = (bottoms > release.depth) | (bottoms == bottoms[..., -1:])
        return np.diff((reached & (bottoms > 0)).astype(float), axis=-1, prepend=0.0)
    covered = np.clip(bottoms - release.depth, 0.0, release.thickness)
    return np.diff(covered, axis=-1, prepend=0.0) / covered[..., -1:]


def class_shares(release: Release, model: Model) -> Array:
    """The share of the oil that each class gets."""
    bins = model.diameters[model.classes.droplets]
    diameters = release.diameter
    if diameters is None:
        turbulence = max(model.breakup.dissipation, 1e-30), max(model.breakup.layer_depth, 1e-6)
        size = slick_droplet_diameter(release.slick_thickness or 0.0, model.oil, *turbulence)
        diameters = (float(np.clip(size, bins[0], bins[-1])),)
    shares = np.zeros(model.class_count)
    for diameter in diameters:
        if not bins[0] * (1 - ROUNDING) <= diameter <= bins[-1] * (1 + ROUNDING):
            raise InputError(
                f"a release's diameter is {diameter:g} m, but the bins span {bins[0]:g} to "
                f"{bins[-1]:g} m; change it, or droplets.smallest and droplets.largest"
            )
        shares[: bins.size] += _about(diameter, release.geometric_deviation, bins)
        _warn_of_tails(diameter, release.geometric_deviation, bins)
    return shares / shares.sum()


def _warn_of_tails(diameter: float, deviation: float, bins: Array) -> None:
    if deviation <= 1 or bins.size < 2:
        return
    for end, inner, key in ((bins[0], bins[1], "smallest"), (bins[-1], bins[-2], "largest")):
        edge = end * math.sqrt(end / inner)
        beyond = math.erfc(abs(math.log(edge / diameter)) / math.log(deviation) / math.sqrt(2)) / 2
        if beyond > CLIPPED_SHARE:
            assume(
                f"{beyond:.0%} of the release about {diameter:.3g} m lies beyond the {key} bin, of "
                f"{end:.3g} m, and is put in it; widen the bins with droplets.{key}",
                warn=True,
            )


def _about(diameter: float, deviation: float, bins: Array) -> Array:
    """Shares of the bins for one size. The end bins take a log-normal's tails."""
    if deviation > 1:
        edges = np.log(np.sqrt(bins[:-1] * bins[1:]) / diameter) / math.log(deviation)
        below = np.array([math.erfc(-edge / math.sqrt(2)) / 2 for edge in edges])
    else:  # between two bins, so that both the number and the mass of the droplets are kept
        number = bins**-3.0
        below = np.clip((diameter**-3.0 - number[1:]) / (number[:-1] - number[1:]), 0.0, 1.0)
        below = np.where(abs(below - 0.5) > 0.5 - ROUNDING, np.round(below), below)
    return np.diff(below, prepend=0.0, append=1.0)
