"""The object that Veros loads, and what it does at set-up and in each time step."""

import warnings
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from veros import veros_routine

from oilmix.errors import ColumnError, InputError, OilmixWarning
from oilmix.hosts.veros import variables
from oilmix.hosts.veros.advection import advect, advect_slick
from oilmix.hosts.veros.columns import (
    Ocean,
    drifts,
    oil_arguments,
    placing_errors,
    position,
    store,
    top_first,
    water,
)
from oilmix.hosts.veros.mixing import wrap_veros
from oilmix.hosts.veros.spills import (
    Dispersant,
    Spill,
    cell_of,
    droplet_bin,
    parts_of_step,
    release,
    released_before,
    sprayed_cells,
)
from oilmix.hosts.veros.variables import CLASS, FIELD, INTERIOR
from oilmix.physics import Model
from oilmix.physics.core import Array, in_range
from oilmix.scenario.budget import fates, slick_properties


class Plugin:
    """Carries a model's classes and slick in Veros. List it in the set-up's ``__veros_plugins__``.

    All that changes lives in Veros's state, so one plug-in may serve several simulations.
    """

    def __init__(
        self,
        model: Model | None = None,
        spills: Iterable[Spill] = (),
        dispersants: Iterable[Dispersant] = (),
    ) -> None:
        self.model = Model() if model is None else model
        if not isinstance(self.model, Model):
            raise InputError(f"model is {model!r:.60}; allowed: an oilmix.Model")
        if not self.model.stepping.transport:
            raise InputError("stepping.transport is False, but Veros does not mix or lift the oil")
        self.spills: tuple[Spill, ...] = _all_of("spills", spills, Spill)
        self.dispersants: tuple[Dispersant, ...] = _all_of("dispersants", dispersants, Dispersant)
        for spill in self.spills:
            droplet_bin(spill, self.model)
        fields = len(self.model.slick_fields)
        if self.dispersants and not fields:
            raise InputError('dispersant needs a slick; make the model with physics="sea"')
        self._restarted = variables.restarted(self.model)
        self.__name__ = "oilmix"
        self.__VEROS_INTERFACE__ = {
            "name": "oilmix",
            "setup_entrypoint": self._set_up,
            "run_entrypoint": self._step,
            "settings": variables.settings_of(self.model),
            "variables": variables.variables_of(self.model),
            "dimensions": {CLASS: self.model.class_count} | ({FIELD: fields} if fields else {}),
        }

    @veros_routine
    def _set_up(self, state: Any) -> None:
        if sum(interface.name == "oilmix" for interface in state.plugin_interfaces) > 1:
            raise InputError("the set-up lists two oilmix plug-ins; give all spills to one")
        self._prepare_restart(state)
        vs, settings = state.variables, state.settings
        if not settings.enable_oilmix:
            return
        _check_settings(settings)
        for spill in self.spills:
            cell_of(spill, state)
        for dispersant in self.dispersants:
            sprayed_cells(dispersant, state)
        if self.model.slick_fields:
            vs.oilmix_slick_field = np.arange(len(self.model.slick_fields))
        vs.oilmix_class = np.arange(self.model.class_count)
        vs.oilmix_diameter = self.model.diameters
        vs.oilmix_is_oil = self.model.is_oil
        self._add_up(state, *_amounts(state, self.model))
        state.diagnostics["snapshot"].output_variables += [
            name for name in variables.in_snapshots(self.model) if state.var_meta[name].active
        ]
        if variables.supplies_mixing(settings):
            wrap_veros()

    def _prepare_restart(self, state: Any) -> None:
        """Let Veros start from a spin-up without oil, and refuse oil of other classes."""
        import h5py

        settings = state.settings
        fields = dict(state.variables.items()) | dict(settings.items())
        path = Path((settings.restart_input_filename or "").format(**fields))
        if not path.is_file():  # Veros reports a missing one
            return
        with h5py.File(path, "r") as restart:
            saved = restart["core"].get("oilmix_diameter")
            for name in self._restarted:  # until the first step, so that Veros does not ask for it
                if name not in restart["core"]:
                    state.var_meta[name].write_to_restart = False
            if saved is None:
                time = float(restart["core"]["time"][()])
                if settings.enable_oilmix and any(released_before(s, time) for s in self.spills):
                    warnings.warn(
                        f"{path} has no oil and is at {time:g} s on Veros's clock; what the spills "
                        "release before then is left out, so count their start from there",
                        OilmixWarning,
                        stacklevel=2,
                    )
            elif not settings.enable_oilmix:
                raise InputError(f"{path} holds oil, which Veros reads only with enable_oilmix")
            elif "oilmix_slick" in restart["core"] and not self.model.slick_fields:
                raise InputError(f"{path} holds a slick; restart with a model that has one")
            elif saved.shape != self.model.diameters.shape or not np.allclose(
                saved[()], self.model.diameters, rtol=1e-6, atol=0
            ):
                raise InputError(
                    f"{path} holds {saved.size} classes whose diameters are not those of this "
                    f"model's {self.model.class_count}; restart with the classes that wrote it"
                )

    @veros_routine
    def _step(self, state: Any) -> None:
        settings = state.settings
        if not settings.enable_oilmix:
            return
        for name in self._restarted:
            state.var_meta[name].write_to_restart = True
        model, vs, ocean = self.model, state.variables, Ocean(state)
        concentration, bed, slick = _amounts(state, model)
        arguments = oil_arguments(state, model, ocean)
        if model.slick_fields:
            below, afloat = drifts(state, model, ocean, concentration, slick, arguments)
            advect(state, concentration, model, below)
            advect_slick(state, slick, model, afloat)
        else:
            advect(state, concentration)

        inside = (top_first(concentration), bed[INTERIOR], slick[INTERIOR])
        columns, under, over = map(np.ascontiguousarray, inside)
        with placing_errors(state):
            self._step_columns(state, columns, under, over, arguments)
            if settings.oilmix_mixing == "oil":
                depth = ocean.mixing(model).boundary_layer_depth
                store(state, "oilmix_boundary_layer_depth", depth)
        concentration[INTERIOR], bed[INTERIOR], slick[INTERIOR] = columns[:, :, ::-1], under, over
        vs.oilmix_concentration, vs.oilmix_bed = concentration, bed
        if model.slick_fields:
            vs.oilmix_slick = slick
        self._add_up(state, concentration, bed, slick)

    def _step_columns(
        self, state: Any, columns: Array, bed: Array, slick: Array, arguments: dict[str, Any]
    ) -> None:
        """Release, spray and step the interior, in place."""
        model = self.model
        times = parts_of_step(state, model, self.spills, self.dispersants)
        for start, end in pairwise(times):
            release(state, model, self.spills, (start, end), columns, slick)
            for dispersant in self.dispersants:
                if start <= dispersant.time < end:
                    model.spray(slick, dispersant.share * sprayed_cells(dispersant, state))
            step = state.settings.dt_tracer if len(times) == 2 else max(end - start, 1e-9)
            afloat = slick if model.slick_fields else None
            model.step(columns, time_step=step, bed=bed, slick=afloat, **arguments)

    def _add_up(self, state: Any, concentration: Array, bed: Array, slick: Array) -> None:
        """The maps of oil, and its budget over the whole ocean."""
        from veros.core.operators import numpy as npx
        from veros.distributed import global_sum

        vs, model = state.variables, self.model
        suspended = np.einsum("xyzc,z->xyc", concentration[INTERIOR], np.asarray(vs.dzt))
        store(state, "oilmix_oil", suspended[..., model.is_oil].sum(axis=-1))
        layers = top_first(concentration), np.asarray(vs.dzt, dtype=float)[::-1]
        per_area = fates(model, *layers, bed[INTERIOR], slick[INTERIOR], water(state))
        per_area["oil_on_bed"] = bed[INTERIOR][..., model.is_oil].sum(axis=-1)
        for fate, values in per_area.items():
            if (name := fate.replace("oil_", "oilmix_")) in self._restarted:
                mass = (values * np.asarray(vs.area_t)[INTERIOR]).sum()
                setattr(vs, name, global_sum(npx.array(mass)))
        if model.slick_fields:
            store(state, "oilmix_afloat", per_area["oil_in_slick"])
            for name, values in slick_properties(model, slick[INTERIOR], water(state, 0)).items():
                if f"oilmix_{name}" in self._restarted:
                    store(state, f"oilmix_{name}", np.nan_to_num(values))


def _all_of(name: str, given: Any, kind: type) -> tuple[Any, ...]:
    items = tuple(given) if isinstance(given, Iterable) else (given,)
    for item in items:
        if not isinstance(item, kind):
            raise InputError(
                f"{name} holds {item!r:.60}; allowed: oilmix.hosts.veros.{kind.__name__}"
            )
    return items


def _amounts(state: Any, model: Model) -> tuple[Array, Array, Array]:
    """Copies of the concentration, bed and slick, which a set-up may have written to; 0 on land."""
    vs = state.variables
    wet = np.asarray(vs.maskT, dtype=bool)[..., None]
    top = wet[:, :, -1]
    return (
        _checked(state, "oilmix_concentration", wet),
        _checked(state, "oilmix_bed", top),
        _checked(state, "oilmix_slick", top)
        if model.slick_fields
        else model.empty_slick(top.shape[:2]),
    )


def _checked(state: Any, name: str, wet: Any) -> Array:
    values = np.where(wet, np.asarray(getattr(state.variables, name), dtype=float), 0.0)
    interior = values[INTERIOR]
    if not (interior.min() >= 0 and interior.max() < np.inf):
        i, j, *rest = np.argwhere(~((interior >= 0) & (interior < np.inf)))[0].tolist()
        index = (i + 2, j + 2, *rest)
        raise ColumnError(
            f"{name}{list(index)}, at {position(state, i, j)}, is {values[index]:g}; "
            "allowed: finite and not negative",
            index[:2],
        )
    return values


def _check_settings(settings: Any) -> None:
    for name, choices in variables.CHOICES.items():
        if (value := getattr(settings, name)) not in choices:
            raise InputError(f"{name} is {value!r:.60}; allowed: {', '.join(choices)}")
    in_range("oilmix_roughness_length", settings.oilmix_roughness_length, 1e-9, 10, "m")
    implicit = settings.enable_implicit_vert_friction and not settings.enable_explicit_vert_friction
    if variables.supplies_mixing(settings) and not implicit:
        raise InputError(
            "oilmix_mixing = 'all' needs enable_implicit_vert_friction, without "
            "enable_explicit_vert_friction: KPP's viscosity is too large for an explicit step"
        )
