import os
import subprocess
import sys

import numpy as np
import pytest

import oilmix
from oilmix.physics.extension import compiled


@pytest.mark.skipif("avx2" not in compiled.__file__, reason="only the baseline build runs here")
def test_the_baseline_and_avx2_builds_give_the_same_bits(tmp_path):
    script = """
import sys
from oilmix.cli import main
from oilmix.physics.extension import compiled
print(compiled.__file__)
main()
"""
    case = ["demo", "--set", "time.duration=30000", "--set", "sediment.suspended=0.002"]
    for wide in "01":
        command = [sys.executable, "-c", script, "run", *case, "-o", tmp_path / wide]
        printed = subprocess.check_output(
            command, env=os.environ | {"OILMIX_AVX2": wide}, text=True
        )
        assert ("_core_avx2" in printed) == (wide == "1")
    assert (tmp_path / "0").read_bytes() == (tmp_path / "1").read_bytes()


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: oilmix.bottom_drag_coefficient(x, 1e-3),
        lambda x: oilmix.rise_speed(1e-4 * x, oilmix.Oil(887.0, 0.02, 0.014)),
        lambda x: oilmix.stokes_from_wave(0.05 * x, 10 * x, 20.0).surface,
        oilmix.whitecap_cover,
        oilmix.friction_velocity,
    ],
)
def test_a_formula_has_the_same_bits_alone_and_in_an_array(formula):
    values = np.linspace(0.5, 30.0, 101)
    np.testing.assert_array_equal(formula(values), [formula(value) for value in values])
