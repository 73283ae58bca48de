import numpy as np
import pandas as pd
import pytest
from scipy.stats import nbinom

from epilag.forecasting.backtest import COLUMNS, Backtest
from epilag.forecasting.comparison import Entry, compare, name_of
from epilag.forecasting.criteria import effective_parameters, information_criteria
from epilag.inference.fitting.noise import FittedNoise
from epilag.models.loading import load_model
from epilag.models.values import parameter_values
from epilag.pipeline.stages.comparison import comparison_stage
from tests.forecasting.simulated import (
    KNOWN,
    daily,
    estimated,
    fitted,
    noisy,
    one_wave,
    record,
    two_waves,
)
from tests.peers import solve_by_steps

PLAIN = {"transmission": "constant", "parameters": KNOWN, "free": ["beta", "I0", "reporting"]}


@pytest.fixture(scope="module")
def plain():
    return fitted(daily(noisy(one_wave()[:154])), **PLAIN)


def test_the_criteria_are_the_textbook_ones_for_a_plain_fit(plain):
    (found,) = information_criteria([plain])
    counts, mean, noise = plain.posterior.counts, plain.expected, FittedNoise(plain)
    usual, wild = (
        nbinom.pmf(counts, 1 / k, 1 / (1 + k * mean))
        for k in ((noise.variances - mean) / mean**2, 20)
    )
    likelihood = np.log(0.99 * usual + 0.01 * wild).sum()
    assert found["log_likelihood"] == pytest.approx(likelihood, abs=0.01)
    # Three of the model, the overdispersion, and the weekday pattern, which can drift a little.
    count, discount = found["parameters"], 1 / noise.inflation(0)
    assert 9.5 < count < 12
    assert found["aic"] == pytest.approx(-2 * discount * likelihood + 2 * count, abs=0.05)
    assert found["bic"] == pytest.approx(
        -2 * discount * likelihood + np.log(154 * discount) * count, abs=0.05
    )


def test_a_spline_counts_for_less_than_its_knots_and_more_where_it_must_bend():
    steady = 10 * np.exp(0.04 * np.arange(70))
    straight, bent = (fitted(daily(noisy(wave[:70]))) for wave in (steady, two_waves()[14:]))
    knots = bent.problem.epidemic.transmission.size
    # Six of them are the weekday pattern.
    assert 4 <= effective_parameters(straight) - 6 < effective_parameters(bent) - 6 < knots / 2


def test_leading_zeros_are_left_out_for_every_candidate():
    table = daily(np.r_[np.zeros(20), noisy(one_wave()[:60])])
    found = information_criteria([fitted(table, **PLAIN), fitted(table)])
    assert found[0]["reports"] == found[1]["reports"] < 80


def winners(expected, seeds):
    """By AIC and by BIC, for each seed: 0 for constant transmission and 1 for varying."""
    tables = (daily(noisy(expected[:154], seed)) for seed in range(seeds))
    pairs = ([fitted(table, **PLAIN, starts=1), fitted(table)] for table in tables)
    found = [pd.DataFrame(information_criteria(pair))[["aic", "bic"]].idxmin() for pair in pairs]
    return pd.DataFrame(found)


def test_the_criteria_pick_the_mode_that_made_the_data():
    assert (winners(two_waves(), 2) == 1).all(axis=None)
    wrong = winners(one_wave(), 6).sum()
    # AIC is not consistent: now and then it prefers a spline that has followed the noise.
    assert wrong["aic"] <= 1
    assert wrong["bic"] == 0


def test_the_criteria_pick_the_model_that_made_the_data():
    """Immunity that wanes brings cases back after a wave, which seiqr cannot do."""
    model = load_model("seirwv")
    values = parameter_values(model, settings={"beta": 0.75, "omega": 0.05, "delta": 0.05})
    expected = solve_by_steps(model, values, np.arange(201.0), ["observable:cases"], 1e-6)[0, 1:]
    table = daily(noisy(0.2 * expected))
    waning = {"model": "seirwv", "parameters": {"omega": 0.05, "delta": 0.05}}
    found = information_criteria(
        [fitted(table, transmission="constant", starts=1, **each) for each in (waning, {})]
    )
    assert found[0]["aic"] + 10 < found[1]["aic"]


def test_the_table_ranks_the_generating_model_first_and_keeps_failures(tmp_path):
    estimated(tmp_path, daily(noisy(two_waves()[:63])), **PLAIN)
    impossible = {
        "name": "impossible",
        "transmission": "varying",
        "parameters": {"reporting": 1e-6},
    }
    impossible["free"] = ["beta"]
    comparison_stage(tmp_path, [{"transmission": "varying"}, impossible])
    table, found = pd.read_csv(tmp_path / "comparison.csv"), record(tmp_path, "comparison")
    assert table["name"].tolist() == ["varying", "test", "impossible"]
    assert table["aic_rank"][:2].tolist() == table["backtest_rank"][:2].tolist() == [1, 2]
    assert table["note"][2].startswith("not fitted: ")
    assert (found["best_by_aic"], found["best_by_backtest"]) == ("varying", "varying")
    assert "could not fit impossible" in found["warnings"][0]
    assert "support varying over the model of this analysis" in found["warnings"][1]


def test_a_candidate_gains_nothing_by_failing_at_a_hard_origin(plain):
    def entry(name, scores):
        rows = {"origin": list(scores), "horizon": 1, "wis": list(scores.values())}
        table = pd.DataFrame(rows).reindex(columns=COLUMNS, fill_value=1)
        return Entry(name, "seiqr", "constant", plain, Backtest(table, {}, []))

    entries = [entry("all", {1: 1, 2: 1, 3: 99}), entry("easy", {1: 2, 2: 2}), entry("few", {1: 0})]
    table, found = compare(entries)
    np.testing.assert_array_equal(table["relative_wis"], [1, 2, np.nan])
    assert (found["origins"], found["best_by_backtest"]) == (2, "all")


def test_candidates_get_distinct_names():
    candidate = {"model": "seirwv", "knot_days": 14}
    assert name_of(candidate, []) == "seirwv, knot_days 14"
    assert name_of({"name": "a"}, ["a", "a (2)"]) == "a (3)"
