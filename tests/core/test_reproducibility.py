"""The same bits in any batch, thread or copy; and what an import loads."""

import copy
import dataclasses
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from oilmix import KPP, Aggregates, Breakup, Droplets, Forcing, Model, Oil, Stepping

COLUMNS = 300  # over two of the blocks that threads take
MODELS = {
    "droplets": Model(droplets=Droplets(bins=11)),
    "ballast": Model(droplets=Droplets(bins=11), aggregates=Aggregates(model="ballast")),
    "everything": Model(
        Oil(1030.0, 0.05, 0.01),
        kpp=KPP("li2017"),
        droplets=Droplets(bins=7),
        breakup=Breakup(coalescence=True, keep_breaking_layer=True),
        aggregates=Aggregates(),
    ),
}


def results(model, chosen=slice(None)):
    """All three levels on the chosen columns of one random batch, with land and massless layers."""
    random, shape = np.random.default_rng(0), (COLUMNS, 9)

    def draw(low, high, *more):
        return random.uniform(low, high, (COLUMNS, *more))[chosen]

    thickness = np.maximum(draw(-1, 6, 9), 0)
    forcing = Forcing(draw(0, 0.03), draw(-1e-7, 1e-7), draw(-0.1, 0.3), bottom_stress=draw(0, 0.1))
    water = {"buoyancy": -draw(0, 1e-4, 9).cumsum(-1), "u": draw(0, 0.1, 9), "v": draw(0, 0.1, 9)}
    water["wet_layers"] = draw(0, shape[1] + 1).astype(int)
    state = np.maximum(draw(-1e-3, 1e-3, 9, model.class_count), 0)
    extra = {"bed": draw(0, 1, model.class_count), "dissipation": 10 ** draw(-9, -3, 9)}
    mixing = model.mixing(thickness, forcing, **water)
    change = model.sources(state, thickness, forcing, **water, **extra)
    model.step(state, thickness, 60.0, forcing, **water, **extra)
    parts = [*dataclasses.astuple(mixing), *change, state, extra["bed"]]
    return np.hstack([part.reshape(len(state), -1) for part in parts])


def python(code, **environment):
    tests = str(Path(__file__).parents[1])
    result = subprocess.run(
        [sys.executable, "-c", f"import sys; sys.path.append({tests!r})\n{code}"],
        env=os.environ | environment,
        capture_output=True,
    )
    assert result.returncode == 0, result.stderr.decode()
    return result.stdout


@pytest.mark.parametrize("name", MODELS)
def test_batch_size_and_order_change_no_bit(name):
    whole = results(MODELS[name])
    assert np.isfinite(whole).all()
    for chosen in [slice(None, None, -1), slice(100, 229), *([i] for i in range(0, COLUMNS, 23))]:
        part = results(MODELS[name], np.arange(COLUMNS)[chosen])
        assert part.tobytes() == whole[chosen].tobytes()


@pytest.mark.parametrize("threads", ["1", "3"])
def test_the_number_of_threads_changes_no_bit(threads):
    code = """
from core.test_reproducibility import MODELS, results
sys.stdout.buffer.write(results(MODELS["everything"]).tobytes())
"""
    assert python(code, OMP_NUM_THREADS=threads) == results(MODELS["everything"]).tobytes()


def test_python_threads_share_models_and_build_their_own():
    wanted = {name: results(model) for name, model in MODELS.items()}
    names = [*MODELS] * 3
    with ThreadPoolExecutor(4) as pool:
        shared = pool.map(lambda name: results(MODELS[name]), names)
        own = pool.map(lambda name: results(copy.copy(MODELS[name])), names)
        for name, one, other in zip(names, shared, own, strict=True):
            assert_array_equal(one, wanted[name])
            assert_array_equal(other, wanted[name])


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))])
def test_a_copy_of_a_model_outlives_it(duplicate):
    model = copy.copy(MODELS["everything"])
    twin = duplicate(model)
    del model
    assert_array_equal(results(twin), results(MODELS["everything"]))


def test_a_model_keeps_the_tables_that_it_was_given():
    diameters = [1e-4, 2e-4]
    model = Model(droplets=Droplets(diameters=diameters))
    diameters[1] = 3e-4
    assert_array_equal(copy.copy(model).diameters, [1e-4, 2e-4])
    with pytest.raises(ValueError, match="read-only"):
        model.diameters[0] = 1


def test_python_and_fortran_have_the_same_defaults():
    """A setting of None is left out of the namelist, so that Fortran's default acts."""
    given = {"kpp": KPP(), "droplets": Droplets(), "stepping": Stepping()}
    given |= {"breakup": Breakup(coalescence=True), "aggregates": Aggregates()}
    blank = {
        name: dataclasses.replace(
            group, **{f.name: None for f in dataclasses.fields(group) if f.type is not bool}
        )
        for name, group in given.items()
    }
    assert "scheme" not in Model(**blank).namelist()
    assert_array_equal(results(Model(**blank), [3, 4, 5]), results(Model(**given), [3, 4, 5]))


def test_a_physics_call_loads_numpy_and_the_core_only():
    code = """
import numpy
before = set(sys.modules)
import oilmix
oilmix.kpp([1.0, 2.0], 0, 0, 0, u_star=0.01, buoyancy_flux=0)
print(*(set(sys.modules) - before))
"""
    loaded = python(code).decode().split()
    packages = {name.partition(".")[0] for name in loaded} - sys.stdlib_module_names
    assert {name for name in packages if not name.startswith("_")} <= {"oilmix", "f90wrap", "numpy"}
    own = {name.split(".")[1] for name in loaded if name.startswith("oilmix.")}
    assert own == {"errors", "physics"}


def test_large_calls_run_on_small_stacks():
    """The optimised build keeps temporaries on the stack, so none may grow with the input."""
    code = """
import threading
import numpy as np
import oilmix

def run():
    model = oilmix.Model(droplets=oilmix.Droplets(bins=500), aggregates=oilmix.Aggregates())
    wet = np.zeros(257, dtype=int)
    wet[::128] = 1000  # one column for each block; the zeros of land take no memory
    thickness, forcing = np.full(1000, 0.1), oilmix.Forcing(0.01)
    thickness[1] = 0
    water = {"buoyancy": 0, "u": 0, "v": 0}
    state = np.zeros((257, 1000, model.class_count))
    state[::128] = 1e-9
    model.step(state, thickness, 1.0, forcing, **water, dissipation=1e-6, wet_layers=wet)
    model.sources(state[0], thickness, forcing, **water)
    model.collide(state[0], 1e-6, 1.0)
    many = np.full(100000, 1e-3)
    oilmix.Model(droplets=oilmix.Droplets(bins=2)).step(
        np.ones((100000, 2)), many, 1.0, forcing, class_diffusivity=0.01, dissipation=0
    )
    oilmix.kpp(many, **water, u_star=0.01, buoyancy_flux=0)
    oilmix.kpp(many[:, None], **water, u_star=0.01, buoyancy_flux=0)
    oilmix.rise_speed(many, model.oil)
    oilmix.breakage_rate(many, 0.0, model.oil)
    oilmix.slick_droplet_diameter(many, model.oil)
    oilmix.stokes_from_wave(many, 60.0)
    print(state[::128].sum(axis=2) @ thickness / (99.9e-9 * model.class_count))

threading.stack_size(256 * 1024)
threading.Thread(target=run).start()
"""
    assert python(code, OMP_NUM_THREADS="3", OMP_STACKSIZE="256K") == b"[1. 1. 1.]\n"
