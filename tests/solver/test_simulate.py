import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from epilag.errors import EpilagError
from epilag.models.loading import load_model, parse_model
from epilag.models.values import parameter_values
from epilag.solver import refinement
from epilag.solver.simulate import simulate
from tests.peers import Jitcdde, solve_by_steps, solve_jitcdde

# A prey that takes a long time to come back, while its predator falls by over 1,000 powers of e.
CRASH = """
compartments: {S: 1, I: 1e-4}
parameters: {beta: 600, gamma: 150, mu: 0.015}
flows:
  birth: {to: S, rate: mu * (1 - S)}
  infection: {from: S, to: I, rate: beta * S * I}
  recovery: {from: I, rate: gamma * I}
"""


@pytest.mark.parametrize(
    "name, preset, settings, until, step, peer",
    [
        ("seiqr", "paper", {}, 400, 1, solve_jitcdde),
        ("seiqr", "paper", {"tau": 0}, 20, 0.5, solve_by_steps),
        ("seiqr", None, {}, 400, 50, solve_by_steps),
        ("seiqrv", "paper", {}, 365, 1, solve_by_steps),
        ("seirwv", "paper", {}, 365, 1, solve_by_steps),
        ("seiqrs", "paper", {}, 500, 1, solve_by_steps),
        # I falls to 1e-120 before its second wave.
        ("sqirv", "paper", {}, 80, 0.05, solve_by_steps),
        ("sqirv", "fig2", {"I0": 1e6}, 100, 0.1, solve_jitcdde),
        ("sqirv", "fig4", {"I0": 1e6, "T": 8}, 200, 0.5, solve_jitcdde),
    ],
)
def test_the_bound_holds_against_another_solver(name, preset, settings, until, step, peer):
    model = load_model(name)
    values = parameter_values(model, preset, settings)
    trajectory = simulate(model, values, until, step)
    for state, reference in zip(
        model.compartments, peer(model, values, trajectory.times), strict=True
    ):
        bound = 1e-4 * np.abs(reference).max() + 1e-12 * trajectory["S"][0]
        assert np.abs(trajectory[state] - reference).max() <= bound, state


@pytest.fixture(scope="module")
def jitcdde():
    return Jitcdde(load_model("seiqr"))


@given(tau=st.one_of(st.floats(1e-4, 1), st.floats(1, 100)), beta=st.floats(0.15, 2))
def test_the_bound_holds_for_any_delay(jitcdde, tau, beta):
    model = load_model("seiqr")
    values = parameter_values(model, None, {"tau": tau, "beta": beta})
    trajectory = simulate(model, values, 300, 1)
    reference = jitcdde.solve(values, trajectory.times)
    errors = np.abs(np.array(list(trajectory.outputs.values())) - reference)
    assert (errors.max(axis=1) < 1e-4 * reference.max(axis=1)).all()


def test_a_trough_below_floating_point_still_times_the_next_wave():
    def slopes(_, state):
        S, log_I = state
        return [0.015 * (1 - S) - 600 * S * np.exp(min(log_I, 1)), 600 * S - 150]

    trajectory = simulate(parse_model(CRASH), {}, 50, 0.01)
    options = {"rtol": 1e-12, "atol": 1e-13, "max_step": 0.01}
    S, log_I = solve_ivp(
        slopes, (0, 50), [1, np.log(1e-4)], "DOP853", trajectory.times, **options
    ).y
    assert log_I.min() < -1000 and log_I[100:].max() > np.log(0.04)
    np.testing.assert_allclose(trajectory["S"], S, atol=1e-4)
    np.testing.assert_allclose(trajectory["I"], np.exp(log_I), atol=1e-4 * np.exp(log_I.max()))


def test_such_a_trough_is_refused_where_no_logarithm_can_be_taken():
    latent = CRASH.replace("I: 1e-4", "E: 0, I: 1e-4").replace("to: I", "to: E")
    model = parse_model(latent + "  onset: {from: E, to: I, rate: 2000 * E}")
    with pytest.raises(EpilagError, match=r"E, I fell under 1e-300.*at most"):
        simulate(model, {}, 80, 0.1)


def test_a_solution_that_blows_up_is_refused_with_its_time(monkeypatch):
    monkeypatch.setattr(refinement, "MAX_STEPS", 2**18)
    model = parse_model(
        "compartments: {x: 1}\nparameters: {k: 1}\nflows: {f: {to: x, rate: k*x^2}}"
    )
    np.testing.assert_allclose(simulate(model, {}, 0.9, 0.9)["x"], [1, 10], rtol=1e-4)
    with pytest.raises(EpilagError, match=r"could not keep the error.*not finite by t = 1\.00"):
        simulate(model, {}, 2, 1)


def test_a_tighter_tolerance_is_met():
    model = load_model("seiqrs")
    values = parameter_values(model, "paper")
    trajectory = simulate(model, values, 100, 1, tolerance=1e-8)
    reference = solve_by_steps(model, values, trajectory.times, ["I"], rtol=1e-12)[0]
    assert np.abs(trajectory["I"] - reference).max() < 1e-8 * reference.max()


def test_a_history_at_the_equilibrium_stays_there():
    model = load_model("seiqr")
    endemic = {"S": 33501.81, "E": 10997.38, "I": 18038.03, "Q": 14537.68}
    trajectory = simulate(model, model.presets["paper"], 200, 10, history=endemic)
    for name, value in endemic.items():
        np.testing.assert_allclose(trajectory[name], value, rtol=1e-5)


def test_a_start_below_zero_or_a_negative_delay_is_refused():
    with pytest.raises(EpilagError, match="S starts at -"):
        simulate(load_model("seiqr"), {"N": 50}, 10, 1)
    with pytest.raises(EpilagError, match="the delay tau is -1"):
        simulate(load_model("seiqr"), {"tau": -1}, 10, 1)
