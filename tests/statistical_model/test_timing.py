"""Diseases, delays, steps and imports, on outbreaks from a renewal process."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gamma

import epilag
from epilag.inference.generation_sensitivity import stretched
from epilag.statistical_model.numerics.delays import gamma_weights
from studies import renewal
from studies.scenarios import DELAY, GENERATION, POPULATION, TIMED, date_of
from tests.inference.fits import analysed, is_near, row

STEP = 38
RT = np.where(np.arange(100) < STEP, 2.4, 0.8)
CASES = renewal.outbreak(np.random.default_rng(1), RT, GENERATION, DELAY).reports


def test_a_delay_is_the_gamma_distribution_from_any_time_of_day():
    rng = np.random.default_rng(0)
    days = (rng.uniform(size=10**6) + gamma(4, scale=1.5).rvs(10**6, rng)).astype(int)
    weights = gamma_weights(np.array([6.0]), 3.0, 40)[:, 0]
    assert weights[:20] == pytest.approx(np.bincount(days)[:20] / 10**6, abs=0.001)


def test_with_a_fixed_generation_time_a_longer_one_is_a_power():
    assert stretched(2.0, np.eye(6)[5], 1.3) == pytest.approx(2**1.3)


def test_an_assumed_disease_is_said_and_is_at_best_a_caution():
    assumed = analysed(CASES, population=POPULATION)
    named = analysed(CASES, population=POPULATION, disease="covid-19")
    assert assumed.summary["verdict_reason"] == "the disease was assumed to be covid-19"
    assert named.verdict == "pass" and named.rt.equals(assumed.rt)


@pytest.mark.parametrize(
    "settings",
    [{"parameters": {"tau": 4}}, {"parameters": {"gamma": "free"}}, {"truth": {"tau": 4}}],
)
def test_an_analysis_that_speaks_of_a_timing_means_what_it_meant(settings):
    found, none = (
        analysed(CASES, population=POPULATION, disease=name, **settings) for name in (None, "none")
    )
    assert found.summary["delays"] == {} and found.rt.equals(none.rt)


def test_a_step_on_a_given_day_has_its_size():
    result = analysed(CASES, **TIMED, change=[date_of(STEP)])
    (step,) = result.tables["changes"].rename(columns={"ratio": "estimate"}).to_dict("records")
    assert is_near(step, 1 / 3) and is_near(row(result, "R0"), 2.4)
    shorter, longer = result.summary["generation_time_sensitivity"]
    assert shorter["R0"] < row(result, "R0")["estimate"] < longer["R0"]


def test_a_step_is_found_where_there_is_one_and_nowhere_else():
    (step,) = analysed(CASES, **TIMED, change=["auto"]).tables["changes"].itertuples()
    assert step.date_lower <= date_of(STEP) <= step.date_upper
    assert date_of(STEP - 2) <= step.date <= date_of(STEP + 2)
    steady = renewal.outbreak(
        np.random.default_rng(2), np.full(80, 1.4), GENERATION, DELAY, seeds=50
    )
    assert analysed(steady.reports, **TIMED, change=["auto"]).tables["changes"].empty


def test_rt_is_partial_for_as_long_as_the_delay_hides_it():
    result = analysed(CASES, **TIMED)
    status = result.rt.set_index("date")["status"]
    last = pd.Timestamp(status[status == "estimated"].index[-1])
    assert (CASES["date"].iloc[-1] - last).days == round(gamma(4.94, scale=2.025).median())
    assert status.iloc[-1] == "partial"
    growth = row(result, "growth_rate")
    assert row(result, "doubling_time")["estimate"] == pytest.approx(np.log(2) / growth["estimate"])


def test_a_series_from_mid_epidemic_has_no_r0_unless_its_days_are_given():
    late = row(analysed(CASES, **TIMED, start=date_of(55)), "R0")
    assert late["status"] == "not-identifiable" and "no R0 to quote" in late["note"]
    window = [date_of(60), date_of(70)]
    assert is_near(row(analysed(CASES, **TIMED, r0_window=window), "R0"), 0.8)


def test_imported_cases_are_not_local_offspring():
    rng, arriving = np.random.default_rng(3), np.full(100, 200)
    table = renewal.outbreak(rng, np.full(100, 0.6), GENERATION, DELAY, seeds=0, imports=arriving)
    apart, blind = (
        analysed(table.reports, **TIMED, count_column="cases", imported_column=column)
        for column in ("imported", None)
    )
    assert apart.rt["estimate"][30:].median() == pytest.approx(0.6, abs=0.04)
    assert blind.rt["estimate"][30:].median() == pytest.approx(1.0, abs=0.06)


def test_an_r0_that_no_disease_has_is_not_passed():
    result = analysed(CASES, **TIMED | {"generation_time": [20, 4]})
    assert result.verdict == "fail" and "implausibly high" in result.summary["verdict_reason"]


def test_a_timing_cannot_be_given_twice():
    with pytest.raises(epilag.EpilagError, match="tau follows from the generation time"):
        analysed(CASES, **TIMED, parameters={"tau": 3})
