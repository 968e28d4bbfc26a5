import os
import subprocess
import sys

import pytest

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
