"""Small ocean, wind and wave datasets whose fields are known functions."""

import numpy as np
import xarray as xr

START = np.datetime64("2020-03-01T00:00", "ns")
HOUR = np.timedelta64(1, "h")
SPILL = {
    "time": {"duration": "2 h", "step": "10 min", "output_every": "1 h"},
    "droplets.bins": 8,
    "release": {"slick_thickness": "0.1 mm"},
}


def axes(**values):
    return [xr.DataArray(np.array(v), {k: np.array(v)}, k) for k, v in values.items()]


def z_ocean(hours=None):
    """Twelve 5 m layers on 5 by 6 points. The corner (0, 0) is land, and (1, 1) is 20 m deep."""
    depth, lat, lon = axes(
        depth=np.arange(2.5, 60, 5), lat=np.linspace(50, 52, 5), lon=np.linspace(-2, 3, 6)
    )
    zero = 0 * depth * lat * lon
    ocean = xr.Dataset(
        {
            "thetao": zero + 12 - 0.1 * (depth - 20 - 3 * lon).clip(0) - 1e-3 * depth,
            "so": zero + 35 + 1e-3 * depth + 0.1 * (lat - 50),
            "uo": zero + 0.3 * np.exp(-depth / 40),
            "vo": zero + 0.02 * lon,
        }
    )
    ocean = ocean.where((lat > 50) | (lon > -2)).where((lat != 50.5) | (lon != -1) | (depth < 20))
    if hours is not None:
        ocean = ocean.expand_dims(time=START + HOUR * np.array(hours)).copy(deep=True)
        ocean["thetao"] += 0.002 * xr.DataArray(list(hours), dims="time") * (60 - depth) / 10
    return ocean


def wind_at(hour, lat, lon):
    """Linear in position, so bilinear regridding is exact."""
    return 8 + hour + 0.5 * lon + 0 * lat, -3 + 2 * (lat - 50) - hour + 0 * lon


def weather(hours=range(4)):
    """Latitude descends, as in ERA5."""
    time, lat, lon = axes(
        time=START + HOUR * np.array(hours),
        latitude=np.arange(54, 47, -0.7),
        longitude=np.arange(-5, 6, 0.9),
    )
    east, north = wind_at((time - START) / HOUR, lat, lon)
    return xr.Dataset(
        {
            "u10": east.assign_attrs(units="m s**-1"),
            "v10": north.assign_attrs(units="m s**-1"),
            "qns": (0 * east - 100 + 10 * lon).assign_attrs(units="W m-2"),
            "swr": (0 * east + 50).assign_attrs(units="W m-2"),
            "pme": (0 * east + 1e-7).assign_attrs(units="m s-1"),
        }
    )


def sea_state():
    """Longitudes run from 0 to 360, round the globe."""
    time, lat, lon = axes(
        time=START + HOUR * np.array([0, 3]), lat=np.arange(45.0, 56), lon=np.arange(0.0, 360)
    )
    height = 1 + (time - START) / HOUR / 6 + 0.2 * (lat - 50) + 0 * lon
    return xr.Dataset({"swh": height, "pp1d": 0 * height + 8})


def roms_ocean(angle=0.6, levels=6):
    """A turned C-grid on s-levels. Its currents are linear in the cell's index."""
    rows, columns = 5, 7

    def place(j, i):
        j, i = np.meshgrid(j, i, indexing="ij")
        position = 0.05 * (i + 1j * j) * np.exp(1j * angle)
        return position.imag, position.real, j, i

    s_w = np.linspace(-1, 0, levels + 1)
    s_rho = (s_w[1:] + s_w[:-1]) / 2
    terms = "s: s_rho C: Cs_r eta: zeta depth: h depth_c: hc"
    ocean = xr.Dataset(
        {"Cs_r": ("s_rho", -(s_rho**2)), "Cs_w": ("s_w", -(s_w**2)), "hc": 10.0, "Vtransform": 2},
        {"s_rho": s_rho, "s_w": s_w},
    )
    ocean["s_rho"].attrs = {"standard_name": "ocean_s_coordinate_g2", "formula_terms": terms}
    for point, (along_j, along_i) in {
        "u": (np.arange(rows), np.arange(columns - 1) + 0.5),
        "v": (np.arange(rows - 1) + 0.5, np.arange(columns)),
        "rho": (np.arange(rows), np.arange(columns)),
    }.items():
        lat, lon, j, i = place(along_j, along_i)
        plane = (f"eta_{point}", f"xi_{point}")
        ocean.coords[f"lat_{point}"] = (plane, lat, {"units": "degree_north"})
        ocean.coords[f"lon_{point}"] = (plane, lon, {"units": "degree_east"})
        if point != "rho":
            speed = 0.1 * i if point == "u" else -0.05 * j
            ocean[point] = (("s_rho", *plane), np.tile(speed, (levels, 1, 1)))
    ocean["h"], ocean["zeta"] = (plane, 40.0 + 10 * i), (plane, 0.5 + 0 * i)
    ocean["mask_rho"] = (plane, ((j > 0) | (i > 0)).astype(float))
    ocean["temp"] = 10 + 3 * ocean["s_rho"] + 0 * ocean["h"]
    ocean["salt"] = 35 + 0 * ocean["temp"]
    ocean["temp"].attrs = ocean["salt"].attrs = {}
    return ocean
