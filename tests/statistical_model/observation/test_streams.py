"""Each series with its own delay, ascertainment, truncation and likelihood, as users give them."""

import numpy as np
import pandas as pd
import pytest

import epilag
from studies import renewal
from studies.scenarios import DELAY, GENERATION, SCENARIOS, TIMED, date_of
from tests.inference.fits import analysed, is_near, row

RT = np.interp(np.arange(120), [40, 60], [1.8, 0.8])
STAY = (16.0, 6.0)


@pytest.fixture(scope="module")
def outbreak():
    return renewal.outbreak(np.random.default_rng(0), RT, GENERATION, DELAY, seeds=100)


def rt_on(result, day):
    return result.rt.set_index("date").loc[date_of(day)]


@pytest.mark.parametrize("noise", ["poisson", "normal", "lognormal"])
def test_each_likelihood_finds_rt_in_its_own_noise(outbreak, noise):
    rng = np.random.default_rng(1)
    counts = renewal.reports(rng, outbreak.infections, DELAY, np.full(120, 0.25))[25:]
    added = {
        "poisson": 0,
        "normal": rng.normal(0, 25, 95),
        "lognormal": counts * np.expm1(rng.normal(0, 0.2, 95)),
    }
    table = outbreak.reports[25:].assign(cases=np.round(counts + added[noise]))
    result = analysed(table, **TIMED, noise=noise, forecast=7, no_report=False)
    assert is_near(rt_on(result, 30), 1.8) and is_near(rt_on(result, 80), 0.8)
    own = result.summary["series"]["cases"]
    assert 0.88 < own["band_coverage"] <= 1 and result.summary["failures"] == {}
    assert own["overdispersion"] == pytest.approx(
        {"poisson": 0, "normal": 2000, "lognormal": 0.04}[noise], rel=0.8
    )
    assert own["noise"] in (result.folder / "report.html").read_text("utf-8")


def test_positives_among_a_changing_number_tested_give_rt(outbreak):
    rng = np.random.default_rng(1)
    tested = rng.integers(20_000, 200_000, 120)
    due = renewal.reports(rng, outbreak.infections, DELAY, np.ones(120))
    table = outbreak.reports.assign(cases=rng.binomial(tested, 0.25 * due / 1e6), tested=tested)
    settings = TIMED | {"population": 1e6, "count_column": "cases", "cumulative": False}
    result = analysed(table, **settings, noise="binomial", tested_column="tested", forecast=7)
    assert is_near(rt_on(result, 30), 1.8) and is_near(rt_on(result, 80), 0.8)
    last_week = table["cases"][-7:].sum()
    assert 0.4 * last_week < result.forecast["median"][0] < 1.2 * last_week
    for wrong, message in (
        ({"noise": "binomial"}, "--tested-column"),
        ({"tested_column": "tested"}, "choose binomial noise"),
        ({"noise": "binomial", "tested_column": "cases", "count_column": "tested"}, "positives of"),
    ):
        with pytest.raises(epilag.EpilagError, match=message):
            analysed(table, **settings | wrong)


@pytest.mark.parametrize("noise", ["normal", "lognormal"])
def test_forecasts_of_small_measurements_are_not_rounded_and_not_negative(noise):
    values = 40 * np.exp(-np.arange(70) / 12 + np.random.default_rng(0).normal(0, 0.1, 70))
    table = pd.DataFrame({"day": np.arange(70), "cases": values})
    (week,) = analysed(
        table, **TIMED, noise=noise, cumulative=False, forecast=7
    ).forecast.itertuples()
    assert 0 <= week.lower < week.lower50 < week.upper50 < week.upper != round(week.upper)


def test_log_normal_noise_refuses_zeros(outbreak):
    with pytest.raises(epilag.EpilagError, match="only values above zero"):
        analysed(outbreak.reports, **TIMED, noise="lognormal")


def test_a_further_series_has_its_own_delay_share_likelihood_and_truncation(outbreak):
    rng = np.random.default_rng(1)
    late = outbreak.reports.assign(
        cases=renewal.reports(rng, outbreak.infections, STAY, np.full(120, 0.05))
    )
    block = {
        "file": renewal.triangle(rng, late, mean=5, sd=3),
        "count_column": "cases",
        "report_date_column": "report_date",
        "delay": ["lognormal(12, 0.4)", STAY[1]],
        "ascertainment": "lognormal(0.02, 1)",
        "noise": "poisson",
    }
    result = analysed(
        outbreak.reports, **TIMED, parameters={"reporting": 0.25}, series={"recoveries": block}
    )
    assert is_near(row(result, "recoveries_delay"), STAY[0], widest=0.15)
    assert is_near(row(result, "recoveries_ascertainment"), 0.05, widest=0.25)
    assert is_near(row(result, "Rt"), 0.8)
    with pytest.raises(epilag.EpilagError, match="give its `delay"):
        analysed(
            outbreak.reports,
            **TIMED,
            series={"recoveries": {"file": late, "count_column": "cases", "ascertainment": 0.05}},
        )


def test_groups_strains_and_imports_give_one_report():
    trial = SCENARIOS["renewal, groups, strains and imports"](np.random.default_rng(0))
    reading = {key: value for key, value in trial.settings["data"].items() if key != "file"}
    settings = (
        TIMED | reading | {"contacts": trial.others["contacts"], "strains": trial.others["sample"]}
    )
    result = analysed(trial.table, **settings, group_column="age", forecast=7, no_report=False)
    for name, truth in trial.truth.items():
        assert is_near(row(result, name), truth, widest=0.15)
    assert is_near(rt_on(result, 45), trial.rt[45]) and result.summary["failures"] == {}
    page = (result.folder / "report.html").read_text("utf-8")
    assert all(words in page for words in ("into 3 groups", "among 2 strains", "Imported cases"))


@pytest.mark.parametrize("changing", ["input", "vary"])
def test_a_nowcast_with_fisher_alone_is_as_wide_as_by_mcmc(changing):
    rng = np.random.default_rng(0)
    onsets = renewal.outbreak(rng, RT[:70], GENERATION, (5.0, 2.5), seeds=20).reports
    contacts = pd.DataFrame({"date": onsets["date"], "factor": RT[:70] / 1.8})
    settings = TIMED | {"report_delay": (5.0, 2.5), "report_date_column": "report_date"}
    settings |= {"input": {"input": {"beta": contacts}}, "vary": {"vary": ["reporting"]}}[changing]
    table = renewal.triangle(rng, onsets, mean=6, sd=4)
    fisher, mcmc = (
        analysed(table, **settings, methods=[method], max_steps=200)
        .tables["nowcast"][-3:]
        .eval("upper - lower")
        .sum()
        for method in ("fisher", "mcmc")
    )
    assert fisher == pytest.approx(mcmc, rel=0.25)
