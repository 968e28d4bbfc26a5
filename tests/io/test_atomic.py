import errno

import pytest

from oilmix.errors import InputError, OilmixError
from oilmix.io.atomic import replacing


def test_file_is_replaced_only_at_the_end(tmp_path):
    (target := tmp_path / "out.nc").write_text("old")
    with replacing(target) as temporary:
        temporary.write_text("new")
        assert (target.read_text(), temporary.suffix) == ("old", ".nc")
    assert target.read_text() == "new"
    assert list(tmp_path.iterdir()) == [target]


@pytest.mark.parametrize(
    ("failure", "raised", "message"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt, None),
        (OSError(errno.ENOSPC, "No space"), OilmixError, "disk is full"),
        (RuntimeError("NetCDF: HDF error"), OilmixError, "cannot write"),
    ],
)
def test_failure_keeps_the_old_file(tmp_path, failure, raised, message):
    (target := tmp_path / "out.nc").write_text("old")
    with pytest.raises(raised, match=message), replacing(target) as temporary:
        temporary.write_text("half")
        raise failure
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


def test_missing_folder(tmp_path):
    with pytest.raises(InputError, match="no folder"), replacing(tmp_path / "no" / "out.nc"):
        pass
