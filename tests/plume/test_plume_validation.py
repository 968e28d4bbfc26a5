from functools import partial

from oilmix.validation import plume


def test_yangs_cases_pass_on_coarse_cells(monkeypatch, tmp_path):
    coarse = {"grid.cells": 20, "grid.length": 2000}
    monkeypatch.setattr(plume, "sweep", partial(plume.sweep, overrides=coarse))
    rows = plume.compare(tmp_path, None)
    assert len(rows) == 15
    assert [row for row in rows if not row.passed] == []
    assert (tmp_path / "yang-plumes.png").stat().st_size > 20000
