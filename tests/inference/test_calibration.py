"""A small run of the calibration study. `make calibrate` is the full one."""

import pandas as pd
import pytest
from scipy.stats import binom

from epilag.inference.options import METHODS
from studies.calibrate import markdown, run_outbreak, summarize

ONE_WAVE = ("one wave", "peak under 30 a day", "weekly reports", "weekday pattern, missed days")
EACH = 8


@pytest.fixture(scope="module")
def rows():
    jobs = [(name, number) for name in (*ONE_WAVE, "several waves") for number in range(EACH)]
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
