"""A corner of Veros's ACC set-up, with a shelf added."""

import numpy as np
import veros
from veros.setups.acc import ACCSetup

STEP = 43200.0
INSIDE = (slice(2, -2), slice(2, -2))
HOST = ("temp", "salt", "u", "v", "w", "psi", "tke", "eke", "kappaM", "kappaH")


def simulation(*plugins, initial=lambda vs: None, snapshots=None, **settings):
    class Corner(ACCSetup):
        __veros_plugins__ = plugins

        @veros.veros_routine
        def set_topography(self, state):
            vs = state.variables
            x, y = np.meshgrid(vs.xt, vs.yt, indexing="ij")
            vs.kbot = np.where(y < -20, 1, np.where(x < 1, 0, np.where(x > 8, 14, 10)))

        @veros.veros_routine
        def set_diagnostics(self, state):
            state.diagnostics["snapshot"].output_frequency = snapshots
            initial(state.variables)

    result = Corner(override={"nx": 8, "ny": 16, "restart_output_filename": "", **settings})
    result.setup()
    return result


def advance(run, steps):
    with run.state.settings.unlock():
        run.state.settings.runlen = steps * STEP
    run.run(show_progress_bar=False)
    return run.state.variables


def volumes(vs):
    return (vs.area_t[..., None] * vs.dzt * vs.maskT)[INSIDE]


def class_masses(vs):
    suspended = np.einsum("xyzc,xyz->c", vs.oilmix_concentration[INSIDE], volumes(vs))
    return suspended, np.einsum("xyc,xy->c", vs.oilmix_bed[INSIDE], vs.area_t[INSIDE])
