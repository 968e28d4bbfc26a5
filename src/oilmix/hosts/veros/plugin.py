"""The object that Veros loads, and what it does at set-up and in each time step."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from veros import veros_routine

from oilmix.errors import ColumnError, InputError, OilmixWarning
from oilmix.hosts.veros import variables
from oilmix.hosts.veros.advection import advect
from oilmix.hosts.veros.columns import (
    Ocean,
    host_diffusivity,
    placing_errors,
    position,
    store,
    top_first,
)
from oilmix.hosts.veros.mixing import wrap_veros
from oilmix.hosts.veros.spills import Spill, cell_of, droplet_bin, release, released_before
from oilmix.hosts.veros.variables import CLASS, INTERIOR
from oilmix.physics import Model
from oilmix.physics.core import Array, in_range


class Plugin:
    """Carries a model's classes in Veros. List it in the set-up's ``__veros_plugins__``.

    All that changes lives in Veros's state, so one plug-in may serve several simulations.
    """

    def __init__(self, model: Model | None = None, spills: Iterable[Spill] = ()) -> None:
        self.model = Model() if model is None else model
        if not isinstance(self.model, Model):
            raise InputError(f"model is {model!r:.60}; allowed: an oilmix.Model")
        if not self.model.stepping.transport:
            raise InputError("stepping.transport is False, but Veros does not mix or lift the oil")
        self.spills = tuple(spills) if isinstance(spills, Iterable) else (spills,)
        for spill in self.spills:
            if not isinstance(spill, Spill):
                raise InputError(f"spills holds {spill!r:.60}; allowed: oilmix.hosts.veros.Spill")
            droplet_bin(spill, self.model)
        self.__name__ = "oilmix"
        self.__VEROS_INTERFACE__ = {
            "name": "oilmix",
            "setup_entrypoint": self._set_up,
            "run_entrypoint": self._step,
            "settings": variables.SETTINGS,
            "variables": variables.VARIABLES,
            "dimensions": {CLASS: self.model.class_count},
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
        vs.oilmix_class = np.arange(self.model.class_count)
        vs.oilmix_diameter = self.model.diameters
        vs.oilmix_is_oil = self.model.is_oil
        self._add_up(state, *_amounts(state))
        state.diagnostics["snapshot"].output_variables += [
            name for name in variables.SNAPSHOT if state.var_meta[name].active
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
            if saved is None:
                time = float(restart["core"]["time"][()])
                for name in variables.RESTART:  # until the first step, so that Veros asks for none
                    state.var_meta[name].write_to_restart = False
                if settings.enable_oilmix and any(released_before(s, time) for s in self.spills):
                    warnings.warn(
                        f"{path} has no oil and is at {time:g} s on Veros's clock; what the spills "
                        "release before then is left out, so count their start from there",
                        OilmixWarning,
                        stacklevel=2,
                    )
            elif not settings.enable_oilmix:
                raise InputError(f"{path} holds oil, which Veros reads only with enable_oilmix")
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
        for name in variables.RESTART:
            state.var_meta[name].write_to_restart = True
        concentration, bed = _amounts(state)
        advect(state, concentration)
        release(state, self.model, self.spills, concentration)

        ocean = Ocean(state)
        columns = np.ascontiguousarray(top_first(concentration))
        under_columns = np.ascontiguousarray(bed[INTERIOR])
        mixed_by: dict[str, Any] = ocean.profiles
        if settings.oilmix_mixing == "host":
            mixed_by = {"diffusivity": host_diffusivity(state)}
        with placing_errors(state):
            self.model.step(
                columns,
                ocean.thickness,
                settings.dt_tracer,
                ocean.forcing,
                bed=under_columns,
                wet_layers=ocean.wet_layers,
                **mixed_by,
            )
            if settings.oilmix_mixing == "oil":
                depth = ocean.mixing(self.model).boundary_layer_depth
                store(state, "oilmix_boundary_layer_depth", depth)
        concentration[INTERIOR], bed[INTERIOR] = columns[:, :, ::-1], under_columns
        state.variables.oilmix_concentration, state.variables.oilmix_bed = concentration, bed
        self._add_up(state, concentration, bed)

    def _add_up(self, state: Any, concentration: Array, bed: Array) -> None:
        """The map of oil, and its budget over the whole ocean."""
        from veros.core.operators import numpy as npx
        from veros.distributed import global_sum

        vs, classes, is_oil = state.variables, self.model.classes, self.model.is_oil
        suspended = np.einsum("xyzc,z->xyc", concentration[INTERIOR], np.asarray(vs.dzt))
        store(state, "oilmix_oil", suspended[..., is_oil].sum(axis=-1))
        for name, per_area in (
            ("oilmix_in_droplets", suspended[..., classes.droplets]),
            ("oilmix_in_aggregates", suspended[..., classes.aggregate_oil]),
            ("oilmix_on_bed", bed[INTERIOR][..., is_oil]),
        ):
            mass = (per_area.sum(axis=-1) * np.asarray(vs.area_t)[INTERIOR]).sum()
            setattr(vs, name, global_sum(npx.array(mass)))


def _amounts(state: Any) -> tuple[Array, Array]:
    """Copies of the concentration and the bed, which a set-up may have written to; 0 on land."""
    vs = state.variables
    wet = np.asarray(vs.maskT, dtype=bool)[..., None]
    amounts = []
    for name, mask in (("oilmix_concentration", wet), ("oilmix_bed", wet[:, :, -1])):
        values = np.where(mask, np.asarray(getattr(vs, name), dtype=float), 0.0)
        interior = values[INTERIOR]
        if not (interior.min() >= 0 and interior.max() < np.inf):
            i, j, *rest = np.argwhere(~((interior >= 0) & (interior < np.inf)))[0].tolist()
            index = (i + 2, j + 2, *rest)
            raise ColumnError(
                f"{name}{list(index)}, at {position(state, i, j)}, is {values[index]:g}; "
                "allowed: finite and not negative",
                index[:2],
            )
        amounts.append(values)
    return amounts[0], amounts[1]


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
