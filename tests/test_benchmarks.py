"""The benchmarks' own machinery. Times are printed here, and never judged."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.accuracy import cheapest
from benchmarks.catalogue import MODULES
from benchmarks.rows import against_peer, duration
from epilag.errors import EpilagError


def test_every_name_has_its_function():
    for name, module in MODULES.items():
        assert callable(getattr(importlib.import_module(f"benchmarks.{module}"), name))


def test_one_row_is_printed_and_stored_and_one_without_data_fails(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]))
    monkeypatch.setenv("EPILAG_OFFLINE", "1")
    monkeypatch.delenv("EPILAG_MIRROR", raising=False)
    command = [sys.executable, "-m", "benchmarks", "fit", "startup"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1 and "fit was not measured" in done.stderr
    assert "| `startup` | `epilag --help` |" in done.stdout
    record = json.loads((tmp_path / "results" / "benchmarks.json").read_text("utf-8"))
    assert [row["name"] for row in record["rows"]] == ["startup"]
    assert list(record["not_measured"]) == ["fit"]


def test_a_solver_gets_the_first_setting_that_keeps_the_bound():
    reference = np.array([[1.0, 10.0], [100.0, 1000.0]])
    assert cheapest([1e-2, 5e-4, 1e-6], reference.__add__, reference) == pytest.approx((5e-4, 5e-5))
    with pytest.raises(EpilagError, match="no setting"):
        cheapest([1e-2], reference.__add__, reference)


@pytest.mark.parametrize(
    "ratio, is_matched, said", [(60, True, "met"), (40, True, "missed"), (60, False, "missed")]
)
def test_a_target_needs_both_the_ratio_and_the_same_result(ratio, is_matched, said):
    row = against_peer("", "", "", "", ratio, 50, "", {"epilag": {}, "peer": {}}, is_matched)
    assert said in row.cells["target"]


def test_durations():
    assert list(map(duration, [5.871e-6, 0.0123, 12345])) == ["5.87 µs", "12.3 ms", "12,300 s"]
