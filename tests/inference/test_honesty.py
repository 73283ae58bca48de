"""What the data cannot determine, and a model that does not fit, are said to be so."""

import numpy as np
import pandas as pd
import pytest

import epilag
from epilag.diagnostics import methods, point_fit
from epilag.errors import EpilagError, InsufficientDataError
from epilag.inference.fitting.noise import FittedNoise
from epilag.inference.interval_results import IntervalResults
from epilag.inference.intervals.bootstrap import Refits
from epilag.pipeline.stages.estimate_tables import parameter_table
from epilag.statistical_model.options import ParameterChoice
from studies.outbreaks import solve
from tests.inference.fits import daily, evidence_for, fit_counts, fixed, limits, noisy

NINE = ("beta", "tau", "gamma", "q", "gamma_q", "delta", "alpha1", "alpha2", "nu")
KNOWN = fixed(tau=5.2, gamma=0.071)
CONSTANT = {"population": 1e6, "transmission": "constant"}


@pytest.fixture(scope="module")
def wave():
    return noisy(solve(lambda _: 0.32, 5.2, 0.071, 100, 1e6, 200)[0], size=50, seed=0)


def test_the_papers_nine_parameters_are_not_identifiable_from_cases(wave):
    evidence = evidence_for(fit_counts(wave, free=NINE, methods=("fisher",), **CONSTANT))
    report, table = evidence.identifiability.report, parameter_table(evidence, {})
    assert report["n_free"] == 9 and report["rank"] <= 4
    groups = {g["combinations_determined"] > 0: set(g["parameters"]) for g in report["inseparable"]}
    assert groups[True] >= {"gamma", "q", "gamma_q"} and groups[False] >= {"delta", "alpha2"}
    lost = table.set_index("parameter").loc[["gamma", "q", "gamma_q", "delta", "alpha1", "alpha2"]]
    assert (lost["status"] == "not-identifiable").all()
    assert lost[["lower", "upper"]].isna().all(axis=None)
    (warning,) = point_fit.identifiability(evidence.identifiability)
    assert "cannot separate" in warning.text


def test_a_prior_gives_such_a_parameter_an_interval_and_the_table_says_so(wave):
    assumed = KNOWN | {"delta": ParameterChoice(prior="lognormal(0.05, 0.2)")}
    evidence = evidence_for(fit_counts(wave, parameters=assumed, methods=("fisher",), **CONSTANT))
    row = parameter_table(evidence, {}).set_index("parameter").loc["delta"]
    assert row["status"] == "prior-driven" and "lognormal(0.05, 0.2)" in row["note"]
    assert (row["lower"], row["upper"]) == pytest.approx(0.05 * np.exp([-0.392, 0.392]), rel=1e-3)


def test_a_profile_that_never_closes_is_open(wave):
    """Early growth shows that there are many people left to infect, and not how many."""
    options = CONSTANT | {"parameters": KNOWN, "methods": ("fisher", "profile")}
    evidence = evidence_for(fit_counts(np.round(wave[:50] / 5), **options))
    lower, upper = limits(evidence, "profile", "reporting")
    assert 0 < lower < 0.2 and upper == np.inf
    assert np.isfinite(limits(evidence, "profile", "R0")[0])
    table = parameter_table(evidence, {}).set_index(["parameter", "method"])
    assert "open above" in table.loc[("reporting", "profile"), "note"]


def test_profiles_follow_a_flat_curved_ridge_to_its_end(wave):
    """Cases see gamma + q gamma_q + alpha1 alone, so any one of the terms may vanish."""
    evidence = evidence_for(fit_counts(wave, free=NINE, methods=("profile",), **CONSTANT))
    for name in ("gamma", "q", "gamma_q", "alpha1"):
        assert limits(evidence, "profile", name)[0] == -np.inf
    highest_k1 = limits(evidence, "profile", "k1")[1]
    assert limits(evidence, "profile", "gamma")[1] == pytest.approx(highest_k1, rel=0.02)


def test_constant_transmission_on_several_waves_warns_and_widens(wave):
    waves = noisy(300 * np.exp(1.5 * np.sin(np.arange(400) / 13)), size=50, seed=0)
    fit = fit_counts(waves, parameters=KNOWN, **CONSTANT)
    said = " ".join(concern.text for concern in point_fit.misfit(fit))
    assert "does not fit" in said and "autocorrelated" in said
    assert FittedNoise(fit).inflation(0) > 10
    assert not list(point_fit.misfit(fit_counts(wave, parameters=KNOWN, **CONSTANT)))


def test_a_sampler_out_of_budget_says_that_it_did_not_converge(wave):
    evidence = evidence_for(
        fit_counts(wave, free=NINE, methods=("mcmc",), max_steps=32, **CONSTANT)
    )
    assert not evidence.sample.converged and evidence.sample.steps == 32
    assert "did not converge" in next(methods.sample(evidence, [])).text
    table = parameter_table(evidence, {})
    assert table.loc[table["status"] != "fixed", "note"].str.contains("not converged").all()


def test_failed_refits_are_left_out_and_counted_and_disagreement_is_named(wave):
    options = CONSTANT | {
        "parameters": KNOWN,
        "methods": ("fisher", "bootstrap"),
        "replicates": 100,
    }
    sound = evidence_for(fit_counts(wave, **options))

    def disagreements(evidence):
        return [concern.text for concern in methods.agreement(evidence)]

    strays = np.concatenate(
        [sound.refits.x, sound.refits.x[:20] + 0.5 * np.eye(len(sound.fit.x))[0]]
    )
    dropped, kept = (
        IntervalResults(
            sound.quantities, sound.fisher, refits=Refits(strays, np.arange(120) < converged)
        )
        for converged in (100, 120)
    )
    assert limits(dropped, "bootstrap", "beta") == limits(sound, "bootstrap", "beta")
    assert next(methods.bootstrap(dropped.refits)).text.startswith("20 of 120")
    assert not disagreements(dropped)
    assert "disagree widely on R0, beta" in disagreements(kept)[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--population"),
        ({"population": 1e6, "parameters": fixed(gama=1)}, "gamma"),
        ({"population": 1e6, "parameters": fixed(beta=1)}, "--transmission constant"),
        (CONSTANT | {"parameters": fixed(tau=5), "free": ("tau",)}, "both fixed and estimated"),
        (CONSTANT | {"parameters": {"q": ParameterChoice(bounds=(0.5, 2))}}, "within 0 to 1"),
        (
            CONSTANT | {"parameters": {"q": ParameterChoice(prior="normal(9, 0.1)")}},
            "outside its range",
        ),
        (CONSTANT | {"free": ()}, "nothing to fit"),
    ],
)
def test_impossible_settings_name_their_cure(wave, options, message):
    with pytest.raises(EpilagError, match=message):
        fit_counts(wave, **options)


def test_series_that_do_not_suit_the_model_are_refused(wave):
    with pytest.raises(EpilagError, match=r"no observable 'death'.*deaths"):
        fit_counts({"cases": daily(wave), "death": daily(wave)}, **CONSTANT)
    with pytest.raises(EpilagError, match="stock: true"):
        fit_counts({"cases": daily(wave), "quarantined": daily(wave)}, **CONSTANT)


@pytest.mark.parametrize("counts", [[0] * 50, [0] * 40 + [900, 900], [1, 2, 1, 3, 1, 2, 1]])
def test_too_little_data_is_refused(counts):
    with pytest.raises(InsufficientDataError, match="too little data"):
        fit_counts(counts, population=1e6)


def test_cases_too_sparse_for_any_rt_still_get_a_report_that_says_so(tmp_path):
    counts = pd.DataFrame({"day": range(1, 151), "cases": [1, 0, 0, 0, 0] * 30})
    settings = {"population": 1e6, "disease": "covid-19", "replicates": 20, "forecast": 7}
    result = epilag.fit(
        counts, out=tmp_path, methods=["fisher", "profile", "bootstrap"], **settings
    )
    assert set(result.rt["status"]) == {"too-few-cases"}
    assert "Rt" not in set(result.parameters["parameter"])
    assert "too few cases for Rt" in result.summary["verdict_reason"]
    assert "too few cases" in (tmp_path / "report.html").read_text(encoding="utf-8")
