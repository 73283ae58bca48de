"""Reproduction numbers as numbers and formulas, their thresholds and their sensitivities."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from epilag.dynamics.equilibria import find_equilibria
from epilag.dynamics.thresholds import threshold
from epilag.models.loading import shipped_models
from tests.dynamics.examples import LOGISTIC, analysis_of, family_of

TWO_GROUPS = """
compartments: {S: {initial: 0.99, naive: 1}, I: 0.01, U: {initial: 1, naive: 1}, J: 0}
parameters: {a: 2, b: 1, c: 0.5, d: 3}
flows:
  young: {from: S, to: I, rate: S * (a * I + b * J), infection: true}
  old: {from: U, to: J, rate: U * (c * I + d * J), infection: true}
  young_recover: {from: I, to: S, rate: I}
  old_recover: {from: J, to: U, rate: J}
"""
LOGISTIC_BIRTHS = """
compartments: {S: {initial: 50, naive: K}, I: 1}
parameters: {r: 1, K: 100, beta: 0.05, nu: 0.7}
flows:
  birth: {to: S, rate: r * S * (1 - S / K)}
  removal: {from: S, rate: nu * S}
  infection: {from: S, to: I, rate: beta * S * I, infection: true}
  death: {from: I, rate: I}
"""


def value_of(formula, numbers):
    """Read by the parser of model files, as a user who pasted it there would have it."""
    listed = ", ".join(f"{name}: {value!r}" for name, value in numbers.items())
    model = f"""
compartments: {{x: 1}}
parameters: {{{listed}, answer: "{formula}"}}
flows: {{decay: {{from: x, rate: x}}}}
"""
    return family_of(model).value("answer")


@pytest.mark.parametrize("model", shipped_models())
def test_formulas_give_the_numbers(model):
    analysis = analysis_of(model, "paper")
    for name in ("R0", "R_dfe"):
        assert value_of(analysis["formulas"][name], analysis["parameters"]) == approx(
            analysis[name]
        )


def test_two_groups_have_the_larger_eigenvalue():
    analysis = analysis_of(TWO_GROUPS)
    expected = (5 + math.sqrt(3)) / 2
    assert analysis["R0"] == analysis["R_dfe"] == approx(expected)
    assert value_of(analysis["formulas"]["R0"], analysis["parameters"]) == approx(expected)
    assert sum(analysis["sensitivity"].values()) == approx(1)


def test_births_that_are_not_linear():
    analysis = analysis_of(LOGISTIC_BIRTHS)
    assert (analysis["R0"], analysis["R_dfe"]) == approx((5, 1.5))
    assert analysis["thresholds"]["nu"] == approx(0.8)


def test_sensitivity_indices_of_seiqr():
    indices, k1 = analysis_of("seiqr", "paper")["sensitivity"], 0.117235
    expected = {"beta": 1, "Lambda": 1, "N": -1, "delta": 0, "tau": -3.5e-5 * 5.2}
    expected |= {"gamma": -0.071 / k1, "q": -0.045 / k1, "nu": -0.0025 / 0.002535}
    assert {name: indices[name] for name in expected} == approx(expected, abs=1e-8)


@settings(max_examples=10)
@given(st.floats(0.2, 500), st.floats(0, 30))
def test_the_disease_free_state_turns_stable_at_the_critical_vaccination_rate(beta, tau):
    family = family_of("seiqr", beta=beta, tau=tau)
    rate = threshold(family, "nu")
    assert rate == approx(3.5e-5 * (beta * math.exp(-3.5e-5 * tau) / 0.117235 - 1), rel=1e-9)
    for factor in (0.999, 1.001):
        free = find_equilibria(family.system, family.values({"nu": factor * rate}))[0]
        assert free.stable == (factor > 1)


def test_there_is_no_threshold_where_r_dfe_jumps_or_never_reaches_one():
    assert threshold(family_of("seirwv"), "nu") is None
    assert threshold(family_of("seiqr", "paper"), "q") is None


def test_a_model_without_infection_has_no_r0_and_says_why():
    analysis = analysis_of(LOGISTIC)
    assert (analysis["R0"], analysis["R_dfe"]) == (None, None)
    assert "infection: true" in analysis["notes"][0]
