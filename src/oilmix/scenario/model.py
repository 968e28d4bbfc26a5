"""From the tables of a case to the core's model."""

from dataclasses import replace

from oilmix.case.column import ColumnCase
from oilmix.case.oil import OilTable
from oilmix.case.physics import settings_of
from oilmix.case.spill import WEATHERING_KEYS
from oilmix.errors import InputError
from oilmix.physics import KPP, Aggregates, Breakup, Droplets, Model, Oil, Slick, Water, Weathering
from oilmix.physics.fluids import ALASKA_NORTH_SLOPE


def model_of(case: ColumnCase, temperature: float) -> Model:
    """The oil is as it is at this temperature, in deg C."""
    aggregates = Aggregates(enabled=case.sediment is not None)
    if case.aggregates is not None:
        aggregates = settings_of(case.aggregates, Aggregates)
    oil, weathering = _oil(case, temperature)
    water = Water(case.water.density, case.water.viscosity)
    try:
        return Model(
            oil,
            water,
            settings_of(case.mixing, KPP, water_type=case.ocean.water_type if case.ocean else "I"),
            _droplets(case, oil, water, weathering),
            settings_of(case.breakup, Breakup),
            aggregates,
            slick=settings_of(case.slick, Slick),
            weathering=weathering,
            physics=case.physics,
        )
    except InputError as error:
        if not str(error).startswith("kpp."):
            raise
        raise InputError(str(error).replace("kpp.", "mixing.")) from None


def _droplets(case: ColumnCase, oil: Oil, water: Water, weathering: Weathering) -> Droplets:
    """Bins that are placed for the oil also reach the sizes that are released."""
    droplets = settings_of(case.droplets, Droplets)
    sizes = [size for release in case.release for size in release.diameter or ()]
    if not sizes or droplets.diameters or (droplets.smallest and droplets.largest):
        return droplets
    slick = Slick(sizes="li2017")  # which needs no table
    placed = Model(oil, water, None, droplets, slick=slick, weathering=weathering, physics="sea")
    bins = placed.diameters[placed.classes.droplets]
    return replace(
        droplets,
        smallest=droplets.smallest or max(min(bins[0], *sizes), 1e-7),
        largest=droplets.largest or min(max(bins[-1], *sizes), 0.1),
    )


def _oil(case: ColumnCase, temperature: float) -> tuple[Oil, Weathering]:
    if not case.weathering.enabled:
        oil = ALASKA_NORTH_SLOPE if case.oil is None else case.oil.resolve(temperature)
        return oil, Weathering(enabled=False)
    table = case.oil or OilTable.model_validate({"name": "Alaska North Slope"})
    oil, settings = table.resolve_weathering(temperature)
    keys = case.weathering.model_dump(include=set(WEATHERING_KEYS), exclude_none=True)
    return oil, replace(settings, **keys)
