"""A small run of the calibration study. `make calibrate` is the full one."""

import pandas as pd
import pytest
from scipy.stats import binom

from epilag.statistical_model.options import METHODS
from studies.calibrate import markdown, run_outbreak, summarize
from studies.scenarios import SCENARIOS

ONE_WAVE = ("one wave", "peak under 30 a day", "weekly reports", "weekday pattern, missed days")
EACH = 8


@pytest.fixture(scope="module")
def rows():
    names = (*ONE_WAVE, "several waves")
    jobs = [(name, number) for name in names for number in range(EACH)]
    return pd.concat(run_outbreak(*job) for job in jobs)


def covered(rows, method, quantity):
    chosen = rows[(rows["method"] == method) & (rows["quantity"] == quantity)]
    return chosen["truth"].between(chosen["lower"], chosen["upper"])


@pytest.mark.parametrize("quantity", ["R0", "I0", "reporting", "Rt"])
@pytest.mark.parametrize("method", METHODS)
def test_intervals_cover_the_truth(rows, method, quantity):
    hits = covered(rows, method, quantity)
    assert hits.sum() >= binom.ppf(0.001, len(hits), 0.95) > 20


def test_intervals_are_no_wider_than_the_errors_call_for(rows):
    ours = rows[rows["method"] != "textbook"]
    scores = 2 * 1.96 * (ours["estimate"] - ours["truth"]) / (ours["upper"] - ours["lower"])
    assert scores.groupby(ours["method"]).std().between(0.75, 1.25).all()


def test_the_textbook_recipe_fails_the_same_test(rows):
    hits = covered(rows, "textbook", "R0")
    assert hits.sum() < binom.ppf(0.001, len(hits), 0.95)


def test_everything_converges_and_is_tabulated(rows):
    assert (rows["converged"] == 1).all()
    assert markdown(summarize(rows)).count("| mcmc |") == 5


def test_intervals_hold_on_outbreaks_from_another_model():
    names = [name for name in SCENARIOS if "renewal" in name or "recovery" in name]
    rows = pd.concat(run_outbreak(name, n, ("fisher",)) for name in names for n in range(4))
    for quantity in ("R0", "Rt", "latest Rt", "delta"):
        hits = covered(rows, "fisher", quantity)
        assert hits.sum() >= binom.ppf(0.001, len(hits), 0.95) > 0.6 * len(hits)
    errors = (rows["estimate"] / rows["truth"] - 1).abs()
    assert errors.groupby(rows["scenario"]).median().max() < 0.15
    late = rows.groupby("scenario")["days_late"].median().abs()
    assert late["renewal, a step"] <= 4 and late["renewal, a step that is found"] <= 2
