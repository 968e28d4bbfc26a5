"""KPP for one column, read plainly from Yang et al. (2015) and Large et al. (1994)."""

import numpy as np

KAPPA = 0.4
# Eqs 31-32 from continuity of phi and its slope; CVMix prints the same digits.
A_M, C_M, A_S, C_S = 1.2573615701844176, 8.382410467896117, -28.861739379323623, 98.95453501482385
NONLOCAL = 10 * KAPPA * (C_S * KAPPA * 0.1) ** (1 / 3)
SEA = (27.0, 2.4, 2.1, 2.8, 0.45)


def scales(depth, h, u_star, flux):
    """kappa u* / phi for momentum and scalars (eqs 26-30); u* must be positive."""
    zeta = (min(depth, 0.1 * h) if flux < 0 else depth) * KAPPA * flux / u_star**3
    if zeta >= 0:
        return np.full(2, KAPPA * u_star / (1 + 5 * zeta))
    momentum = (1 - 16 * zeta) ** -0.25 if zeta >= -0.2 else (A_M - C_M * zeta) ** (-1 / 3)
    scalar = (1 - 16 * zeta) ** -0.5 if zeta >= -1 else (A_S - C_S * zeta) ** (-1 / 3)
    return KAPPA * u_star / np.array([momentum, scalar])


def surface_layer_number(h, u_star, stokes, decay):
    """La_SL, from the mean drift over the top fifth less that at h."""
    mean = stokes * decay * (1 - np.exp(-0.2 * h / decay)) / (0.2 * h)
    return np.sqrt(u_star / (mean - stokes * np.exp(-h / decay)))


def sea_profile(depth, h, u_star, flux, stokes, decay, constants=SEA):
    """The same five as `profile`, as docs/science/mixing.md writes them."""
    by_waves, by_heating, by_plumes, onset, by_shear = constants
    heating, cooling = max(flux, 0) * h / u_star**3, max(-flux, 0) * h / u_star**3
    waves = surface_layer_number(h, u_star, stokes, decay) ** -2 if stokes > 0 else 0
    speed = u_star * (1 + by_waves * waves / (1 + by_heating * heating)) ** (1 / 3)
    shape = depth / h * (1 - depth / h) ** 2
    momentum, heat = h * scales(depth, h, speed, flux) * shape
    drift_shear = max(stokes, 0) / decay * np.exp(-depth / decay)
    lagrangian = momentum / (1 + by_shear * KAPPA * speed * depth * drift_shear / u_star**2)
    oil = heat * (1 + by_plumes * cooling**3 / (cooling**3 + onset**3))
    return np.array([momentum, lagrangian, heat, oil, NONLOCAL * shape * (flux <= 0)])


def profile(scheme, depth, h, u_star, flux, stokes, decay):
    """Viscosity, Lagrangian viscosity, diffusivity, oil diffusivity and non-local shape."""
    if depth >= h:
        return np.zeros(5)
    if scheme == "sea":
        return sea_profile(depth, h, u_star, flux, stokes, decay)
    if scheme == "liu":
        return (
            np.array([1, 1, 1, 1, 0]) * KAPPA * u_star / 0.9 * (depth + 0.1) * (1 - depth / h) ** 2
        )
    number = max(np.sqrt(u_star / stokes), 0.3)
    c_w = 0.15 * (u_star**3 / (u_star**3 + 0.6 * KAPPA * max(-flux, 0) * h)) ** 2
    layer_number = surface_layer_number(h, u_star, stokes, decay)
    prefactor = 0.62 + (1.45 - 0.62) / 2 * (1 - np.tanh(10 * (number - 0.5)))
    factor = {
        "large1994": 1,
        "mcwilliams2000": (1 + 0.08 / number**4) ** 0.5,
        "smyth2002": (1 + c_w / number**4) ** 0.5,
        "yang2015": prefactor * (1 + c_w / number**8) ** 0.25,
        "li2017": min(2, np.sqrt(1 + (1.5 * layer_number) ** -2 + (5.4 * layer_number) ** -4)),
    }[scheme]
    shape = depth / h * (1 - depth / h) ** 2
    momentum, heat = h * factor * scales(depth, h, u_star, flux) * shape
    lagrangian, oil = momentum, heat
    if scheme == "yang2015":
        shear = h / decay * np.exp(-depth / decay)
        lagrangian /= np.sqrt(1 + 4 * c_w / number**4 * shear**2 + 2 * c_w / number**2 * shear)
        oil *= 0.6
    return np.array([momentum, lagrangian, heat, oil, NONLOCAL * shape * (flux <= 0)])


def richardson_numbers(thickness, buoyancy, u, v, u_star, flux, stokes, decay, entrainment):
    """Depths of the centres and the bulk Richardson number at each (eqs 33-34)."""
    faces = np.concatenate([[0], np.cumsum(thickness)])
    centres = (faces[1:] + faces[:-1]) / 2
    frequency = np.sqrt(np.maximum(-np.diff(buoyancy) / np.diff(centres), 0))
    numbers = []
    for k, (d, n) in enumerate(zip(centres, [*frequency, frequency[-1]], strict=True)):
        weights = np.diff(np.minimum(faces, 0.1 * d)) / (0.1 * d)
        speed = scales(d, d, u_star, flux)[1]
        smoothing = 1.6 if entrainment == "large1994" else max(1.7, 2.1 - 200 * n)
        unresolved = smoothing * np.sqrt(0.2 / (C_S * 0.1)) / (0.3 * KAPPA**2) * d * n * speed
        if entrainment == "li2017" and flux < 0:
            waves = 0.083 * u_star**3 / surface_layer_number(d, u_star, stokes, decay) ** 2
            power = 0.15 * abs(flux) * d + 0.17 * u_star**3 + waves
            unresolved = smoothing * n * d / 0.3 * np.sqrt(power / speed)
        shear = (weights @ u - u[k]) ** 2 + (weights @ v - v[k]) ** 2
        numbers.append(d * (weights @ buoyancy - buoyancy[k]) / (shear + max(unresolved, 1e-10)))
    return centres, np.array(numbers)
