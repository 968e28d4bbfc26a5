"""Settings of the core. Each field is the namelist entry of the same name; units are SI.

They are checked when a :class:`~oilmix.Model` is made. Case files take their keys, defaults and
descriptions from here.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

MAX_BINS = 500
MAX_PARTICLE_CLASSES = 32


def setting(default: Any, description: str, unit: str = "", longest: int = 0) -> Any:
    """A field with its meaning and unit; ``longest`` marks a table and limits its length."""
    return field(
        default=default, metadata={"description": description, "unit": unit, "longest": longest}
    )


@dataclass(frozen=True)
class KPP:
    """The mixing scheme."""

    scheme: str = setting(
        "yang2015", "yang2015, large1994, mcwilliams2000, smyth2002, li2017 or liu"
    )
    entrainment: str | None = setting(
        None, "How the layer deepens: large1994, li2017 or calibrated; unset, the scheme's own"
    )
    richardson_depth_factor: float = setting(
        1.0, "Multiplies the depth in the bulk Richardson number; CVMix uses 0.95"
    )
    enhanced_diffusion: bool = setting(True, "Extra mixing at the base of the boundary layer")
    interior_mixing: bool = setting(True, "Shear instability and the default backgrounds")
    interpolation: str | None = setting(
        None, "Of the Richardson number: linear (unset, with large1994 entrainment) or quadratic"
    )
    critical_richardson: float = setting(0.3, "Bulk Richardson number at the boundary-layer base")
    langmuir_floor: float = setting(0.3, "Least turbulent Langmuir number")
    background_viscosity: float | None = setting(
        None, "Unset: 1e-4 with interior mixing, else 0", "m2/s"
    )
    background_diffusivity: float | None = setting(
        None, "Unset: 1e-5 with interior mixing, else 0", "m2/s"
    )
    surface_roughness: float = setting(0.1, "z0, which keeps the oil's diffusivity positive", "m")
    bed_roughness: float = setting(0.1, "The same at the bed: erosion's reference height", "m")
    bottom_layer_time: float = setting(
        4000.0, "Height of the bottom boundary layer over its friction velocity, about 0.4/f", "s"
    )
    water_type: str = setting("I", "Jerlov type for sunlight: I, IA, IB, II or III")


@dataclass(frozen=True)
class Droplets:
    """The droplet size bins and how they rise."""

    smallest: float = setting(1e-5, "Diameter of the first bin", "m")
    largest: float = setting(5e-3, "Diameter of the last bin", "m")
    bins: int = setting(40, "Number of bins")
    spacing: str = setting("geometric", "geometric or linear")
    drag: str = setting("schiller-naumann", "Drag law: schiller-naumann or stokes")
    diameters: Sequence[float] | None = setting(
        None, "The bins, listed smallest first, in place of a spacing", "m", MAX_BINS
    )
    rise_speeds: Sequence[float] | None = setting(
        None, "One for each bin, positive up, in place of the drag law", "m/s", MAX_BINS
    )


@dataclass(frozen=True)
class Breakup:
    """VDROP breakup, and coalescence."""

    activity: str = setting(
        "whitecaps", "Waves break under whitecaps, or are continuous; off stops all breakup"
    )
    dissipation: float = setting(0.1, "In the breaking layer", "m2/s3")
    layer_depth: float = setting(0.1, "Depth of the breaking layer", "m")
    coefficient: float = setting(1.0, "VDROP's calibration factor K_b")
    keep_breaking_layer: bool = setting(False, "Keep it when a host passes its own dissipation")
    coalescence: bool = setting(False, "Let droplets merge (Coulaloglou and Tavlarides)")
    collision_constant: float = setting(2.17e-4, "Of the coalescence kernel")
    drainage_constant: float = setting(2.28e13, "Of the coalescence efficiency", "1/m2")


def _table(description: str, unit: str) -> Any:
    return setting(None, description, unit, MAX_PARTICLE_CLASSES)


@dataclass(frozen=True)
class Aggregates:
    """Sediment, aggregates and the bed. Unset tables are those of Penaloza-Gutierrez et al."""

    enabled: bool = setting(True, "Carry sediment and aggregates")
    sediment_diameters: Sequence[float] | None = _table("Sediment classes, smallest first", "m")
    sediment_settling_speeds: Sequence[float] | None = _table("Positive down", "m/s")
    critical_stresses: Sequence[float] | None = _table("At which each class erodes", "Pa")
    diameters: Sequence[float] | None = _table("Aggregate classes, smallest first", "m")
    settling_speeds: Sequence[float] | None = _table("Of aggregates, positive down", "m/s")
    collision_efficiency: float = setting(0.35, "Share of collisions that stick")
    fractal_dimension: float = setting(2.3, "Of flocs and aggregates")
    primary_diameter: float = setting(1e-6, "Of the grains in a floc", "m")
    primary_density: float = setting(2650.0, "Of the grains in a floc", "kg/m3")
    fixed_sediment: bool = setting(False, "Collisions do not use the sediment up")
    oil_threshold: float = setting(0.0, "Collisions stop below this much oil in droplets", "kg/m3")
    erodibility: float = setting(5e-4, "E0 of the erosion law", "kg/m2/s")
    porosity: float = setting(0.5, "Of the bed")
    largest_droplet: float = setting(0.1, "Larger droplets do not aggregate", "m")


@dataclass(frozen=True)
class Stepping:
    """What the whole step does."""

    transport: bool = setting(True, "False leaves rising and mixing to the host")
    longest_substep: float = setting(1e12, "A longer step is cut into equal parts", "s")
