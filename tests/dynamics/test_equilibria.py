"""Equilibria, conserved quantities, continua and roots, on models with known answers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq
from scipy.special import lambertw

from epilag.dynamics.equilibria import find_equilibria
from epilag.solver.simulate import simulate
from tests.dynamics.examples import FIXED_IMMUNITY, LOGISTIC, analysis_of, endemic, family_of

SIS = """
compartments: {S: {initial: 0.99, naive: 1}, I: 0.01}
parameters: {beta: 2, gamma: 1, k: 1}
flows:
  infection: {from: S, to: I, rate: "INCIDENCE", infection: true}
  recovery: {from: I, to: S, rate: "RECOVERY"}
"""


def sis(incidence="beta * S * I", recovery="gamma * I"):
    return SIS.replace("INCIDENCE", incidence).replace("RECOVERY", recovery)


def equilibria_of(model, preset=None, **settings):
    family = family_of(model, preset, **settings)
    return find_equilibria(family.system, family.values())


def between(low, high):
    return st.floats(np.log(low), np.log(high)).map(lambda x: float(np.exp(x)))


@given(between(0.01, 100), between(0.01, 50), between(1e-6, 0.01), between(1e-7, 0.01))
def test_seiqr_is_endemic_just_where_r_dfe_is_above_one(beta, tau, mu, nu):
    free, *others = equilibria_of("seiqr", beta=beta, tau=tau, mu=mu, nu=nu)
    k1, surviving = 0.1172 + mu, np.exp(-mu * tau)
    s_free, s_endemic = 1e6 * mu / (mu + nu), 1e6 * k1 / (beta * surviving)
    assert free.state[0] == approx(s_free)
    assert free.stable == (s_endemic > s_free)
    infectious = (mu + nu) * (s_free - s_endemic) * surviving / k1
    expected = [approx([s_endemic, infectious])] if infectious > 0 else []
    assert [point.state[[0, 2]] for point in others] == expected
    assert all(point.stable for point in others)


@given(between(0.01, 30), between(1e-3, 1e3))
def test_roots_are_the_branches_of_lamberts_function(product, tau):
    point = equilibria_of(LOGISTIC, r=product / tau, tau=tau)[-1]
    branches = [lambertw(-product, k) / tau for k in range(-1, 6)]
    expected = sorted((z for z in branches if z.imag >= 0), key=lambda z: -z.real)[:5]
    spectrum = point.spectrum(5)
    assert spectrum.resolved
    assert spectrum.roots == approx(expected, rel=1e-7)
    assert point.stable == (product < np.pi / 2)


def test_a_stiff_root_is_the_rate_at_which_a_simulation_leaves():
    family = family_of("sqirv", "fig4")
    saddle = find_equilibria(family.system, family.values())[2]
    history = dict(zip("SVQIR", saddle.state * [1, 1, 1, 1 + 1e-5, 1], strict=True))
    gap = simulate(family.model, family.given, 200, 20, history=history)["I"] - saddle.state[3]
    assert np.log(gap[-1] / gap[-2]) / 20 == approx(saddle.rightmost.real, rel=0.01)


def test_a_double_root_that_rounding_has_split_is_found_twice():
    found = [point.prevalence for point in equilibria_of("sqirv", "fig3")[1:]]
    assert found == approx([0.0192, 0.6269, 0.6269], abs=1e-4)


@pytest.mark.parametrize("tau", [0, 1, 4])
def test_people_inside_a_delay_are_conserved_too(tau):
    """R is the recoveries of the last tau days, so it follows from I, which no rate says."""
    analysis = analysis_of(FIXED_IMMUNITY, tau=tau)
    (point,) = endemic(analysis)
    infectious = 1000 * (2 / 3) / (1 + tau)
    assert point["state"] == approx({"S": 1000 / 3, "I": infectious, "R": tau * infectious})
    assert len(analysis["conserved"]) == 2
    assert abs(complex(*point["rightmost"])) > 0.01


def test_an_equilibrium_on_a_conserved_level_is_where_a_simulation_ends():
    """With R empty at the start, the history takes more out of it than went in."""
    family = family_of(FIXED_IMMUNITY.replace("gamma * I0 * tau", "0"), tau=1)
    path = simulate(family.model, family.given, 100, 1)
    point = find_equilibria(family.system, family.values())[-1]
    assert point.state == approx([series[-1] for series in path.outputs.values()], rel=1e-4)


def test_a_backward_bifurcation_has_two_endemic_states_below_the_threshold():
    analysis = analysis_of(sis("beta * S * I * (1 + k * I)"), beta=0.8, k=4)
    assert analysis["R0"] == approx(0.8)
    expected = [0, *sorted(np.roots([-3.2, 2.4, -0.2]))]
    assert [point["state"]["I"] for point in analysis["equilibria"]] == approx(expected)
    assert [point["stable"] for point in analysis["equilibria"]] == [True, False, True]
    assert analysis["exhaustive"]


def test_rates_that_are_not_algebraic_are_searched_and_said_to_be():
    analysis = analysis_of(sis("beta * S * I * exp(k * I)"), beta=0.8, k=3)
    expected = [
        brentq(lambda i: 0.8 * (1 - i) * np.exp(3 * i) - 1, *ends) for ends in ((0, 0.6), (0.6, 1))
    ]
    assert [point["state"]["I"] for point in endemic(analysis)] == approx(expected)
    assert not analysis["exhaustive"]
    assert any("cannot prove" in note for note in analysis["notes"])


def test_treatment_up_to_a_capacity():
    analysis = analysis_of(sis(recovery="gamma * I + min(2 * I, 0.1 * k)"))
    expected = [0, *sorted(np.roots([-2, 1, -0.1]))]
    assert [point["state"]["I"] for point in analysis["equilibria"]] == approx(expected)
    assert [point["stable"] for point in analysis["equilibria"]] == [True, False, True]


def test_stability_is_null_where_a_power_has_no_derivative():
    analysis = analysis_of(sis("beta * S * I^k"), k=0.5)
    assert [point["stable"] for point in analysis["equilibria"]] == [None, True]
    assert any("no derivative" in note for note in analysis["notes"])


def test_a_power_above_one_leaves_the_disease_free_state_stable():
    analysis = analysis_of(sis("beta * S * I^k"), beta=6.25, k=2)
    assert analysis["R0"] == 0
    assert [point["state"]["I"] for point in analysis["equilibria"]] == approx([0, 0.2, 0.8])
    assert [point["stable"] for point in analysis["equilibria"]] == [True, False, True]


def test_two_equal_strains_share_a_line_of_endemic_states():
    analysis = analysis_of("""
compartments: {S: {initial: 0.98, naive: 1}, A: 0.01, B: 0.01}
parameters: {beta: 4}
flows:
  first: {from: S, to: A, rate: beta * S * A, infection: true}
  second: {from: S, to: B, rate: beta * S * B, infection: true}
  first_ends: {from: A, to: S, rate: A}
  second_ends: {from: B, to: S, rate: B}
""")
    corners = endemic(analysis)
    assert [list(point["state"].values()) for point in corners] == [
        [0.25, 0.75, 0],
        [0.25, 0, 0.75],
    ]
    for point in corners:
        assert point["continuum"] == {"dimension": 1, "compartments": ["S", "A", "B"]}
        assert point["rightmost"] == approx([-3, 0])
