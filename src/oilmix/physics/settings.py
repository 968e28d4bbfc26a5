"""Settings of the core. Each field is the namelist entry of the same name; units are SI.

Their defaults come from the core, which checks them when a :class:`~oilmix.Model` is made. Case
files take their keys, defaults and descriptions from here.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from oilmix.physics.core import DEFAULTS, PHYSICS

MAX_BINS = 500
MAX_PARTICLE_CLASSES = 32


Settings = TypeVar("Settings")


class _Unchosen:
    """Marks a default that a set of physics may replace. The same value, if given, is kept."""


class _UnchosenWord(_Unchosen, str): ...


class _UnchosenCount(_Unchosen, int): ...


class _UnchosenNumber(_Unchosen, float): ...


def under(physics: str, group: str, settings: Settings) -> Settings:
    """The settings of a group, with the defaults of this physics where none was chosen."""
    values = {field.name: getattr(settings, field.name) for field in fields(settings)}  # type: ignore[arg-type]
    defaults = DEFAULTS | PHYSICS[physics]
    left = [name for name, value in values.items() if isinstance(value, _Unchosen)]
    return replace(settings, **{name: defaults[f"{group}.{name}"] for name in left})  # type: ignore[type-var]


def setting(name: str, description: str, unit: str = "", longest: int = 0) -> Any:
    """A field with the core's default; ``longest`` marks a table and limits its length."""
    metadata: dict[str, Any] = {"description": description, "unit": unit, "longest": longest}
    metadata["default"] = default = DEFAULTS[name]
    if any(name in changed for changed in PHYSICS.values()):
        default = {str: _UnchosenWord, int: _UnchosenCount, float: _UnchosenNumber}[type(default)](
            default
        )
    return field(default=default, metadata=metadata)


def switch(description: str) -> Any:
    """A process is off in the core, and on where a caller hands over its settings."""
    return field(default=True, metadata={"description": description, "unit": "", "longest": 0})


@dataclass(frozen=True)
class KPP:
    """The mixing scheme."""

    scheme: str = setting(
        "kpp.scheme", "yang2015, large1994, mcwilliams2000, smyth2002, li2017, liu or sea"
    )
    entrainment: str | None = setting(
        "kpp.entrainment",
        "How the layer deepens: large1994, li2017, calibrated or sea; unset, the scheme's own",
    )
    richardson_depth_factor: float = setting(
        "kpp.richardson_depth_factor",
        "Multiplies the depth in the bulk Richardson number; CVMix uses 0.95",
    )
    enhanced_diffusion: bool = setting(
        "kpp.enhanced_diffusion", "Extra mixing at the base of the boundary layer"
    )
    interior_mixing: bool = setting(
        "kpp.interior_mixing", "Shear instability and the default backgrounds"
    )
    interpolation: str | None = setting(
        "kpp.interpolation",
        "Of the Richardson number: linear (unset, with large1994 entrainment) or quadratic",
    )
    critical_richardson: float = setting(
        "kpp.critical_richardson", "Bulk Richardson number at the boundary-layer base"
    )
    langmuir_floor: float = setting("kpp.langmuir_floor", "Least turbulent Langmuir number")
    background_viscosity: float | None = setting(
        "kpp.background_viscosity", "Unset: 1e-4 with interior mixing, else 0", "m2/s"
    )
    background_diffusivity: float | None = setting(
        "kpp.background_diffusivity", "Unset: 1e-5 with interior mixing, else 0", "m2/s"
    )
    surface_roughness: float = setting(
        "kpp.surface_roughness", "z0, which keeps the oil's diffusivity positive", "m"
    )
    bed_roughness: float = setting(
        "kpp.bed_roughness", "The same at the bed: erosion's reference height", "m"
    )
    bottom_layer_time: float = setting(
        "kpp.bottom_layer_time",
        "Height of the bottom boundary layer over its friction velocity, about 0.4/f",
        "s",
    )
    water_type: str = setting("kpp.water_type", "Jerlov type for sunlight: I, IA, IB, II or III")


@dataclass(frozen=True)
class Droplets:
    """The droplet size bins and how they rise."""

    smallest: float | None = setting(
        "droplets.smallest", "Diameter of the first bin; at sea, placed for the oil", "m"
    )
    largest: float | None = setting(
        "droplets.largest", "Diameter of the last bin; at sea, placed for the oil", "m"
    )
    bins: int = setting("droplets.bins", "Number of bins; at sea, 8")
    spacing: str = setting(
        "droplets.spacing", "geometric, linear, or speed (as at sea): geometric in the rise speed"
    )
    drag: str = setting("droplets.drag", "Drag law: schiller-naumann or stokes")
    diameters: Sequence[float] | None = setting(
        "droplets.diameters",
        "The bins, listed smallest first, in place of a spacing",
        "m",
        MAX_BINS,
    )
    rise_speeds: Sequence[float] | None = setting(
        "droplets.rise_speeds",
        "One for each bin, positive up, in place of the drag law",
        "m/s",
        MAX_BINS,
    )


@dataclass(frozen=True)
class Breakup:
    """VDROP breakup, and coalescence."""

    activity: str = setting(
        "breakup.activity", "Waves break under whitecaps, or are continuous; off stops all breakup"
    )
    dissipation: float = setting("breakup.dissipation", "In the breaking layer", "m2/s3")
    layer_depth: float = setting("breakup.layer_depth", "Depth of the breaking layer", "m")
    coefficient: float = setting("breakup.coefficient", "VDROP's calibration factor K_b")
    keep_breaking_layer: bool = setting(
        "breakup.keep_breaking_layer", "Keep it when a host passes its own dissipation"
    )
    coalescence: bool = setting(
        "breakup.coalescence", "Let droplets merge (Coulaloglou and Tavlarides)"
    )
    collision_constant: float = setting("breakup.collision_constant", "Of the coalescence kernel")
    drainage_constant: float = setting(
        "breakup.drainage_constant", "Of the coalescence efficiency", "1/m2"
    )


@dataclass(frozen=True)
class Aggregates:
    """Sediment, aggregates and the bed. Unset tables are those of Penaloza-Gutierrez et al."""

    enabled: bool = switch("Carry sediment and aggregates")
    sediment_diameters: Sequence[float] | None = setting(
        "aggregates.sediment_diameters",
        "Sediment classes, smallest first",
        "m",
        MAX_PARTICLE_CLASSES,
    )
    sediment_settling_speeds: Sequence[float] | None = setting(
        "aggregates.sediment_settling_speeds", "Positive down", "m/s", MAX_PARTICLE_CLASSES
    )
    critical_stresses: Sequence[float] | None = setting(
        "aggregates.critical_stresses", "At which each class erodes", "Pa", MAX_PARTICLE_CLASSES
    )
    diameters: Sequence[float] | None = setting(
        "aggregates.diameters",
        "Penaloza: aggregate classes, smallest first",
        "m",
        MAX_PARTICLE_CLASSES,
    )
    settling_speeds: Sequence[float] | None = setting(
        "aggregates.settling_speeds",
        "Penaloza: of aggregates, positive down",
        "m/s",
        MAX_PARTICLE_CLASSES,
    )
    collision_efficiency: float = setting(
        "aggregates.collision_efficiency", "Share of collisions that stick"
    )
    fractal_dimension: float = setting("aggregates.fractal_dimension", "Of flocs and aggregates")
    primary_diameter: float = setting(
        "aggregates.primary_diameter",
        "Of the grains in a floc; the default gives way to a class that is finer",
        "m",
    )
    primary_density: float = setting(
        "aggregates.primary_density", "Of the grains in a floc", "kg/m3"
    )
    fixed_sediment: bool = setting(
        "aggregates.fixed_sediment", "Collisions do not use the sediment up"
    )
    oil_threshold: float = setting(
        "aggregates.oil_threshold", "Collisions stop below this much oil in droplets", "kg/m3"
    )
    erodibility: float = setting("aggregates.erodibility", "E0 of the erosion law", "kg/m2/s")
    porosity: float = setting("aggregates.porosity", "Of the bed")
    largest_droplet: float = setting(
        "aggregates.largest_droplet", "Larger droplets do not aggregate", "m"
    )
    model: str = setting(
        "aggregates.model", "penaloza, or ballast (as at sea), in which oil needs mineral to sink"
    )
    group_diameters: Sequence[float] | None = setting(
        "aggregates.group_diameters",
        "Ballast: sizes of coated droplets, each moved to the nearest bin; unset, four",
        "m",
        MAX_PARTICLE_CLASSES,
    )
    loads: Sequence[float] | None = setting(
        "aggregates.loads",
        "Ballast: a rising ladder of loads, in neutral loads, for all groups or for each in turn",
        "",
        MAX_PARTICLE_CLASSES,
    )
    size_limit: float = setting(
        "aggregates.size_limit", "Ballast: growth stops at this many Kolmogorov lengths"
    )
    shear_kernel: str = setting(
        "aggregates.shear_kernel", "Ballast: rectilinear or curvilinear collisions by shear"
    )
    settling_kernel: str = setting(
        "aggregates.settling_kernel", "Ballast: curvilinear or rectilinear collisions by settling"
    )
    active_layer: float = setting(
        "aggregates.active_layer", "Ballast: depth of bed through which landed oil is mixed", "m"
    )


@dataclass(frozen=True)
class Slick:
    """Oil afloat: how breakers take it down, how dispersant acts, and how it spreads and drifts."""

    enabled: bool = switch("Carry a slick, into which droplets surface")
    sizes: str = setting("slick.sizes", "Of the droplets that a breaker makes: vdrop or li2017")
    tension_factor: float = setting(
        "slick.tension_factor", "By which dispersant divides the oil-water tension"
    )
    viscous_relief: float = setting(
        "slick.viscous_relief",
        "Dispersant divides VDROP's viscous resistance by this power of that factor; 0 for none",
    )
    stiff_viscosity: float = setting(
        "slick.stiff_viscosity", "At which breakers entrain half as much", "Pa s"
    )
    final_thickness: float = setting("slick.final_thickness", "Where spreading stops", "m")
    windage: float = setting("slick.windage", "Drift over the 10 m wind, beside the Stokes drift")


@dataclass(frozen=True)
class Stepping:
    """What the whole step does."""

    transport: bool = setting("stepping.transport", "False leaves rising and mixing to the host")
    longest_substep: float = setting(
        "stepping.longest_substep", "A longer step is cut into equal parts", "s"
    )
