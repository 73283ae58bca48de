import sys
from collections import Counter

import pytest

import epilag
from epilag.inference.identifiability.practical import assess
from epilag.pipeline.stages import backtest
from epilag.statistical_model.problem import build_problem
from tests.conftest import ROOT

SYNTHETIC = ROOT / "data" / "synthetic.csv"
QUICK = {"population": 2e6, "transmission": "constant", "end": "2024-03-20"}


def test_a_fit_builds_its_problem_once_and_is_assessed_once(monkeypatch):
    calls = Counter()

    def counted(function):
        def call(*arguments, **named):
            calls[function.__name__] += 1
            return function(*arguments, **named)

        return call

    # Imported first, so that no stage keeps a counting function after the test.
    for stage in (ROOT / "src/epilag/pipeline/stages").glob("[!_]*.py"):
        __import__(f"epilag.pipeline.stages.{stage.stem}")
    for function in (build_problem, assess):
        for name, module in list(sys.modules.items()):
            if name.startswith("epilag.") and vars(module).get(function.__name__) is function:
                monkeypatch.setattr(module, function.__name__, counted(function))
    small = {"replicates": 50, "ensembles": 2, "max_steps": 200, "forecast": 7}
    result = epilag.fit(SYNTHETIC, no_report=True, **small, **QUICK)
    assert set(result.parameters.method) == {"fisher", "profile", "bootstrap", "mcmc"}
    assert calls == {"build_problem": 1, "assess": 1}


def test_parts_that_fail_do_not_cost_the_report(monkeypatch):
    def fail(folder):
        (folder / "backtest.csv").write_text("half")
        raise ZeroDivisionError

    monkeypatch.setattr(backtest, "backtest_stage", fail)
    scenarios = {"late": {"from": "2024-02-20", "until": "2024-02-01", "scale": {"beta": 0.5}}}
    parts = {"forecast": 7, "backtest": True, "scenarios": scenarios}
    result = epilag.fit(SYNTHETIC, methods=["fisher"], **parts, **QUICK)
    failures, page = result.summary["failures"], (result.folder / "report.html").read_text("utf-8")
    assert set(failures) == {"backtest", "scenarios"}
    assert "The backtest could not be made: a fault in epilag" in page
    assert "The scenarios could not be made: scenarios.late" in page
    assert result.verdict == "caution"
    assert "forecast" in result.tables and "backtest" not in result.tables


def test_no_report_is_true_or_false():
    with pytest.raises(epilag.EpilagError, match="no_report: must be True or False"):
        epilag.fit(SYNTHETIC, no_report="no")
