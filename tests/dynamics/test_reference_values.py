"""The five shipped models against values that were computed apart from this package."""

import math
from decimal import Decimal

import numpy as np
import pytest

from epilag.models.values import vectorize
from epilag.solver.simulate import simulate
from tests.dynamics.examples import analysis_of, endemic, family_of, hopf_points


def given(text):
    """To the digits given, or to 1e-4 relative if that is looser."""
    return pytest.approx(float(text), rel=1e-4, abs=0.5 * 10.0 ** Decimal(text).as_tuple().exponent)


def all_given(text):
    return [given(number) for number in text.split()]


def test_seiqr_reproduction_numbers_and_endemic_state():
    analysis = analysis_of("seiqr", "paper")
    assert analysis["R_dfe"] == given("25.9046")
    assert analysis["R0"] == pytest.approx(770 * math.exp(-3.5e-5 * 5.2) / 0.117235)
    (point,) = endemic(analysis)
    state = [point["state"][name] for name in "SEIQ"]
    assert state == all_given("33501.81 10997.38 18038.03 14537.68")


def test_seiqr_critical_vaccination_rate():
    assert analysis_of("seiqr", "paper", q=0.7)["thresholds"]["nu"] == given("0.054091")


@pytest.mark.parametrize(
    ("tau", "root"),
    [(5.2, "-0.022389 0.062727"), (7.3, "-0.020603 0.057947"), (10, "-0.019057 0.052951")],
)
def test_seiqr_roots(tau, root):
    (point,) = endemic(analysis_of("seiqr", "paper", tau=tau))
    assert point["stable"]
    assert point["roots"][:2] == [pytest.approx([-3.5e-5, 0])] * 2
    assert point["roots"][2] == all_given(root)


@pytest.mark.parametrize(("model", "settings"), [("seiqr", {}), ("seirwv", {"nu": 0})])
def test_no_hopf_point_at_any_delay(model, settings):
    analysis = analysis_of(model, "paper", "tau=0:100", **settings)
    assert endemic(analysis)
    assert analysis["hopf"] == []
    assert analysis["notes"] == ["No Hopf point for tau from 0 to 100."]


@pytest.mark.parametrize(
    ("preset", "r0", "expected"),
    [("paper", 3, "151560 139.7 0.9405"), ("table1", 3.5, "164417 115.2 0.856")],
)
def test_seiqrv_peak_and_final_size(preset, r0, expected):
    family = family_of("seiqrv", preset)
    path = simulate(family.model, family.given, 1000, 0.01)
    peak = path["I"].argmax()
    assert [path["I"][peak], path.times[peak], path["R"][-1] / 1e6] == all_given(expected)
    assert analysis_of("seiqrv", preset)["R0"] == pytest.approx(r0)


def test_seiqrv_has_a_continuum_of_disease_free_states():
    points = analysis_of("seiqrv", "paper")["equilibria"]
    assert [(point["state"]["S"], point["stable"]) for point in points] == [(1e6, False), (0, True)]
    for point in points:
        assert not point["endemic"]
        assert point["continuum"] == {"dimension": 1, "compartments": ["S", "R"]}


def test_seirwv_ends_with_everyone_vaccinated():
    analysis = analysis_of("seirwv", "paper")
    assert (analysis["R0"], analysis["R_dfe"]) == (pytest.approx(3.6), 0)
    (point,) = analysis["equilibria"]
    assert (point["state"]["V"], point["endemic"], point["stable"]) == (1e6, False, True)


def test_seirwv_without_vaccination():
    (point,) = endemic(analysis_of("seirwv", "paper", nu=0))
    assert [point["state"][name] for name in "SIV"] == [*all_given("277778 111111"), 0]
    assert point["rightmost"] == all_given("-0.047725 0.127183")
    assert point["stable"]


def test_seiqrs_reproduction_numbers():
    family = family_of("seiqrs", "paper")
    model = family.model
    both = vectorize(list(model.parameters), [model.derived[name][0] for name in ("Re", "Ri")])
    assert list(both(family.values())) == all_given("1.84136 1.66958")
    assert analysis_of("seiqrs", "paper")["R_dfe"] == given("1.84136")
    assert analysis_of("seiqrs", "paper", beta=1e-8)["R_dfe"] == given("1.66958")


def test_seiqrs_equilibria_and_first_hopf_point():
    analysis = analysis_of("seiqrs", "paper", "tau=0:100")
    without_exposed, interior = sorted(endemic(analysis), key=lambda point: point["state"]["E"])
    assert (without_exposed["state"]["E"], without_exposed["stable"]) == (0, False)
    state = list(interior["state"].values())
    assert state == all_given("9273125 471979.0 1252380.0 314224.3 4177046.7")
    assert interior["roots"][:2] == [[given("-0.0041038"), 0], all_given("-0.041842 0.093138")]
    first = analysis["hopf"][0]
    assert [first["value"], first["omega"]] == all_given("59.2552 0.0469358")


@pytest.mark.parametrize(
    ("preset", "expected"),
    [("paper", "3.060494e-4"), ("fig2", "0.875247"), ("fig4", "0.019892 0.246996 1.007952")],
)
def test_sqirv_endemic_states(preset, expected):
    found = endemic(analysis_of("sqirv", preset))
    assert [point["state"]["I"] for point in found] == all_given(expected)
    assert [point["stable"] for point in found] == [True, False, True][: len(found)]


def test_sqirv_crossings():
    assert analysis_of("sqirv", "paper")["R0"] == pytest.approx(2.5)
    points = hopf_points("sqirv", "T=0:40", "paper")
    right, back = ([point for point in points if point.crossing == way] for way in (1, -1))
    assert [point.value for point in right[:4]] == all_given("0.83956 9.54247 18.24538 26.94830")
    assert [point.value for point in back] == all_given("5.34206 15.81536 26.28865 36.76195")
    assert [point.omega**2 for point in right] == [given("0.521231")] * 5
    assert [point.omega**2 for point in back] == [given("0.359909")] * 4
    assert (np.diff([point.value for point in points]) > 0).all()
