"""What has been measured of an oil, whether a record, a case or the built-in list gives it."""

from dataclasses import dataclass, field, replace

Measurements = dict[float, float]  # by rising temperature in deg C
Cuts = tuple[tuple[float, float], ...]  # deg C, and the share distilled by then


@dataclass(frozen=True)
class EmulsionTest:
    """A sample shaken with sea water."""

    formed: bool
    water: float | None = None  # share of the emulsion's mass
    viscosity: float | None = None  # of the emulsion, Pa s
    temperature: float = 15.0  # deg C


@dataclass(frozen=True)
class Sample:
    """An oil after it has lost a share of its mass."""

    evaporated: float = 0.0
    densities: Measurements = field(default_factory=dict)  # kg m-3
    viscosities: Measurements = field(default_factory=dict)  # Pa s
    kinematic_viscosities: Measurements = field(default_factory=dict)  # m2 s-1
    tensions: Measurements = field(default_factory=dict)  # against water, N m-1
    emulsion: EmulsionTest | None = None

    @property
    def has_viscosity(self) -> bool:
        return bool(self.viscosities or self.kinematic_viscosities)

    def over(self, other: "Sample") -> "Sample":
        """This sample, with each property that it lacks taken from the other."""
        viscous = self if self.has_viscosity else other
        return replace(
            self,
            densities=self.densities or other.densities,
            viscosities=viscous.viscosities,
            kinematic_viscosities=viscous.kinematic_viscosities,
            tensions=self.tensions or other.tensions,
            emulsion=self.emulsion or other.emulsion,
        )


@dataclass(frozen=True)
class OilData:
    """None, or an empty table, is something that was not measured."""

    label: str  # starts each message
    name: str = ""
    fresh: Sample = field(default_factory=Sample)
    given: Sample = field(default_factory=Sample)  # by the user, in place of the fresh sample's
    weathered: tuple[Sample, ...] = ()
    api_gravity: float | None = None
    cuts: Cuts = ()
    cut_basis: str = "mass"
    asphaltenes: float | None = None  # share of the mass
    pour_point: float | None = None  # deg C
    crude: bool = True
    petroleum: bool = True
    emulsion_onset: float | None = None  # these two replace what the emulsion tests say
    emulsion_water: float | None = None
    # Entries that could not be read: the property that each belongs to, and what is wrong.
    faults: tuple[tuple[str, str], ...] = ()


def density_from_api(gravity: float) -> Measurements:
    """API gravity is defined against water at 60 deg F."""
    return {15.56: 999.016 * 141.5 / (131.5 + gravity)}
