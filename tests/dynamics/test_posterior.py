"""Thresholds from draws, against closed forms and against a full scan of each draw."""

import numpy as np
import pytest
from pytest import approx

from epilag.dynamics.draws import Draws
from epilag.dynamics.posterior import summarize_draws
from tests.dynamics.examples import FIXED_IMMUNITY, LOGISTIC, family_of, hopf_points


def summary_of(model, preset=None, level=0.9, **columns):
    family = family_of(model, preset)
    given = {**family.given, **columns}
    arrays = np.array(np.broadcast_arrays(*given.values()), dtype=float)
    return summarize_draws(Draws(family.model, dict(zip(given, arrays, strict=True))), level)


def lognormal(median, spread, count, seed=0):
    return median * np.random.default_rng(seed).lognormal(0, spread, count)


def assert_summarises(interval, values, rel):
    """The first of `values` belongs to the point estimate, and NaN stands for none."""
    found = [interval[key] for key in ("lower", "median", "upper")]
    assert found == approx(np.nanquantile(values[1:], [0.05, 0.5, 0.95]), rel=rel)
    assert interval["estimate"] == (None if np.isnan(values[0]) else approx(values[0], rel=rel))
    assert interval["share"] == approx(np.isfinite(values[1:]).mean())


def test_seiqr_on_both_sides_of_its_threshold():
    beta, tau, mu, nu = lognormal(0.2, 0.4, 401), lognormal(5, 0.2, 401, seed=1), 3.5e-5, 1e-5
    summary = summary_of("seiqr", beta=beta, tau=tau, nu=nu)
    naive = beta * np.exp(-mu * tau) / 0.117235
    at_dfe = naive * mu / (mu + nu)
    assert_summarises(summary["R_dfe"], at_dfe, 1e-9)
    assert_summarises(summary["critical_vaccination"], mu * np.maximum(naive - 1, 0), 1e-4)
    assert not summary["critical_vaccination"]["any_rate_suffices"]
    assert (summary["R_dfe"]["draws"], summary["draws"]) == (400, 200)
    share = (at_dfe[1:201] > 1).mean()
    assert 0.5 < share < 0.9
    assert summary["endemic"]["probability_exists"] == approx(share)
    assert summary["endemic"]["probability_stable"] == approx(share)
    assert summary["critical_delays"][0]["share"] == 0


def test_the_logistic_equation_is_stable_below_a_quarter_turn():
    rate, tau = lognormal(1.4, 0.3, 61), lognormal(1, 0.2, 61, seed=1)
    summary = summary_of(LOGISTIC, r=rate, tau=tau)
    assert_summarises(summary["critical_delays"][0], np.pi / (2 * rate), 1e-4)
    assert summary["endemic"]["probability_stable"] == approx((rate * tau < np.pi / 2)[1:].mean())
    assert summary["R_dfe"] is summary["critical_vaccination"] is None


def test_draws_without_a_critical_delay_in_reach_are_counted():
    rate = np.array([1, 0.01, 1, 2, 0.02])
    (found,) = summary_of(LOGISTIC, r=rate)["critical_delays"]
    assert found["range"] == [0, 10]
    assert_summarises(found, np.where(rate > 0.5, np.pi / (2 * rate), np.nan), 1e-4)


def test_a_default_that_follows_the_delay_moves_with_it():
    """With r = c tau, the product r tau is a quarter turn at the square root."""
    factor = np.array([1, 0.5, 2, 3])
    summary = summary_of(LOGISTIC.replace("r: 1", "c: 1, r: c * tau"), c=factor)
    assert_summarises(summary["critical_delays"][0], np.sqrt(np.pi / (2 * factor)), 1e-4)


def test_an_equilibrium_that_moves_far_with_the_delay_is_not_lost():
    rate = np.array([0.3, 0.25, 0.4])
    summary = summary_of(LOGISTIC.replace("K: 1", "K: exp(3 * tau)"), r=rate)
    assert_summarises(summary["critical_delays"][0], np.pi / (2 * rate), 1e-4)


@pytest.mark.parametrize(
    ("model", "preset", "name", "values", "scan"),
    [
        ("sqirv", "paper", "q2", [10, 4, 25], "T=0:5"),
        ("seiqrs", "paper", "delta", [0.266, 0.2, 0.3], "tau=0:140"),
        pytest.param(FIXED_IMMUNITY, None, "beta", [3, 2.8, 4], "tau=0:8", id="conserved"),
    ],
)
def test_critical_delays_are_those_of_a_full_scan(model, preset, name, values, scan):
    delay = scan.partition("=")[0]
    summary = summary_of(model, preset, **{name: values})
    first = np.array([hopf_points(model, scan, preset, **{name: v})[0].value for v in values])
    found = next(each for each in summary["critical_delays"] if each["parameter"] == delay)
    assert_summarises(found, first, 1e-4)
    own = family_of(model, preset).value(delay)
    assert summary["endemic"]["probability_stable"] == approx((own < first[1:]).mean())


def test_a_state_that_oscillates_without_a_delay_has_a_critical_delay_of_zero():
    by_window = summary_of("sqirv", "paper", T=[2, 2])["critical_delays"][1]
    assert (by_window["parameter"], by_window["median"]) == ("L", 0)


@pytest.mark.parametrize("model", ["seirwv", "seiqrv"])
def test_without_births_any_vaccination_rate_suffices(model):
    found = summary_of(model, beta=[0.9, 0.8, 1.0])["critical_vaccination"]
    assert (found["any_rate_suffices"], found["upper"], found["share"]) == (True, 0, 1)


def test_a_vaccine_that_acts_only_during_an_outbreak_has_no_critical_rate():
    found = summary_of("sqirv", beta=[60, 50, 70])["critical_vaccination"]
    assert (found["median"], found["share"]) == (None, 0)


def test_a_draw_that_cannot_be_analysed_is_counted_apart():
    summary = summary_of(LOGISTIC, K=[1, 0, 2, 3])
    assert (summary["draws"], summary["unusable_draws"]) == (2, 1)


def test_transmission_scales_every_infection_flow():
    """Here the flow from I sets R_dfe, and `beta` is not in it."""
    draws = Draws(family_of("seiqrs").model, {"beta": np.full(2, 1e-7), "beta1": np.full(2, 2e-6)})
    found = summarize_draws(draws.with_transmission(np.array([1, 3.0])), 0.9)["R_dfe"]
    assert (found["estimate"], found["median"]) == approx((2 / 0.80795, 6 / 0.80795))
