"""The smallest host, in Python: it prints the same table as host.f90 does with oilmix.nml.

One column of a shelf sea carries its own temperature. A gale breaks a slick up and stirs the bed,
and aggregates take oil down.
"""

import numpy as np
from numpy.typing import NDArray

import oilmix

LAYERS, HOURS, STEPS_PER_HOUR = 10, 6, 12
TIME_STEP = 3600 / STEPS_PER_HOUR  # s
EXPANSION = 2e-3  # buoyancy for each degree, m s-2 K-1
HEAT_FLUX = -2.5e-5  # into the ocean; about -100 W m-2; K m s-1
WIND_SPEED = 15.0  # at 10 m, m s-1

# MODEL.namelist() gives these settings as a file for a Fortran host.
MODEL = oilmix.Model(
    oil=oilmix.Oil(density=880.0, viscosity=0.02, tension=0.02),
    kpp=oilmix.KPP(scheme="yang2015"),
    droplets=oilmix.Droplets(bins=20),
    aggregates=oilmix.Aggregates(),
)


def mix_temperature(temperature: NDArray, thickness: NDArray, mixing: oilmix.Mixing) -> NDArray:
    """The host's own implicit mixing, with oilmix's coefficients."""
    exchange = 2 * TIME_STEP * mixing.diffusivity[1:-1] / (thickness[1:] + thickness[:-1])
    flux = HEAT_FLUX * np.r_[1, mixing.nonlocal_shape[1:-1], 0]  # downward
    difference = np.diff(np.eye(LAYERS), axis=0)
    matrix = np.diag(thickness) + difference.T @ np.diag(exchange) @ difference
    return np.linalg.solve(matrix, thickness * temperature - TIME_STEP * np.diff(flux))


def main() -> None:
    classes = MODEL.classes
    thickness = np.full(LAYERS, 3.0)
    temperature = 20 - 0.5 * np.arange(1, LAYERS + 1)
    concentration = np.zeros((LAYERS, MODEL.class_count))
    concentration[0, classes.droplets][-1] = 0.1 / thickness[0]  # a slick of 0.1 kg m-2
    bed = np.zeros(MODEL.class_count)
    bed[classes.sediment] = 0.1  # kg m-2

    waves = oilmix.stokes_from_wind(WIND_SPEED)
    forcing = oilmix.Forcing(
        wind_speed=WIND_SPEED,
        u_star=oilmix.friction_velocity(WIND_SPEED),
        stokes_surface=waves.surface,
        stokes_decay_depth=waves.decay_depth,
        buoyancy_flux=EXPANSION * HEAT_FLUX,
        bottom_stress=0.2,
    )

    headings = ["boundary layer, m", "surface, degC"]
    headings += [f"{place}, kg/m2" for place in ("droplets", "aggregates", "bed")]
    print("hour" + "".join(f"{heading:>20}" for heading in headings))
    for hour in range(1, HOURS + 1):
        for _ in range(STEPS_PER_HOUR):
            buoyancy = EXPANSION * temperature
            mixing = MODEL.mixing(thickness, forcing, buoyancy=buoyancy, u=0, v=0)
            MODEL.step(
                concentration, thickness, TIME_STEP, forcing, buoyancy=buoyancy, u=0, v=0, bed=bed
            )
            temperature = mix_temperature(temperature, thickness, mixing)
        mass = thickness @ concentration
        oil = mass[classes.droplets], mass[classes.aggregate_oil], bed[MODEL.is_oil]
        row = mixing.boundary_layer_depth, temperature[0], *(part.sum() for part in oil)
        print(f"{hour:4}" + "".join(f"{value:20.11E}" for value in row))


if __name__ == "__main__":
    main()
