"""Outbreaks with a known truth, and the stages that come before a forecast."""

import json
from functools import cache

import numpy as np
import pandas as pd

from epilag.inference.fitting.search import fit_problem
from epilag.pipeline.run import estimates_job, fit_job
from epilag.pipeline.stages.prepare import prepare, write_prepared
from epilag.settings.analysis import describe
from epilag.statistical_model.problem import build_problem
from studies.outbreaks import solve

POPULATION, FIRST_DATE = 1e6, pd.Timestamp("2021-01-04")
TRUTH = {"beta": 0.32, "I0": 200.0, "reporting": 0.2, "tau": 5.2, "gamma": 0.071}
KNOWN = {name: TRUTH[name] for name in ("tau", "gamma")}


def expected_cases(beta, days, population=POPULATION):
    """From equations that are written out by hand, and solved by SciPy."""
    onsets, _ = solve(beta, TRUTH["tau"], TRUTH["gamma"], TRUTH["I0"], population, days)
    return TRUTH["reporting"] * onsets


@cache
def one_wave():
    """It peaks near day 85."""
    return expected_cases(lambda _: TRUTH["beta"], 210)


def swinging(time):
    return 0.135 * np.exp(0.7 * np.cos(2 * np.pi * time / 80))


@cache
def two_waves():
    return expected_cases(swinging, 168)


def noisy(expected, seed=0, size=30):
    return np.random.default_rng(seed).negative_binomial(size, size / (size + expected))


def date(day):
    return str((FIRST_DATE + pd.Timedelta(days=int(day))).date())


def daily(counts, **others):
    dates = pd.date_range(FIRST_DATE, periods=len(counts))
    return pd.DataFrame({"date": dates, "cases": counts, **others})


def prepared(table, data=None, **settings):
    given = {"data": {"file": "table", **(data or {})}, "population": POPULATION}
    return prepare(
        describe(
            "test", given | {"methods": ["fisher"], "disease": "none"} | settings, {"table": table}
        )
    )


def fitted(table, **settings):
    ready = prepared(table, **settings)
    return fit_problem(build_problem(ready.series, ready.model, ready.options))


def estimated(folder, table, **settings):
    write_prepared(folder, prepared(table, **settings))
    fit_job(folder)
    estimates_job(folder, 1, False)
    return folder


def record(folder, stage):
    return json.loads((folder / "work" / f"{stage}.json").read_text(encoding="utf-8"))
