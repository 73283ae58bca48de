"""The integrator against closed forms and independent solvers, and the rules of a batch."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import exprel

from epilag.errors import EpilagError
from epilag.models.loading import load_model, parse_model
from epilag.models.values import parameter_values
from epilag.solver.integrator import Grid, Integrator
from tests.peers import Jitcdde, solve_by_steps

SEIQR = load_model("seiqr")
OUTPUTS = ["S", "I", "Q", "observable:cases", "flow:detection"]

# Two lags, a lag of a delayed flow, a window, and a window of something delayed.
TANGLE = parse_model("""
compartments: {x: 1, y: 0.5}
parameters: {a: 0.7, b: 1.9, near: 0.4, far: 1.7}
definitions: {echo: "y[-a] * x"}
flows:
  make: {to: x, rate: "2 / (1 + x[-far:-near]^2)"}
  pass: {from: x, to: y, rate: "0.6 * x[-b]"}
  lose: {from: y, rate: "0.5 * y + 0.1 * echo[-b] + 0.1 * echo[-far:-near]"}
  leak: {from: x, rate: 0.4 * x}
observables: {late: {level: "x[-a]"}, mean: {level: "y[-far:-near]"}}
""")
TANGLE_OUTPUTS = ["x", "y", "observable:late", "observable:mean"]


def column(model, **settings):
    return np.array(list(parameter_values(model, None, settings).values()))[:, None]


def error(solution, reference):
    return (np.abs(solution - reference).max(axis=1) / np.abs(reference).max(axis=1)).max()


@pytest.fixture(scope="module")
def seiqr():
    return Integrator(SEIQR, OUTPUTS)


@pytest.fixture(scope="module")
def tangle():
    return Integrator(TANGLE, TANGLE_OUTPUTS)


@pytest.fixture(scope="module")
def jitcdde():
    return Jitcdde(SEIQR, OUTPUTS)


@pytest.mark.parametrize("tau", [0.05, 0.49, 0.5, 0.51, 1, 5.2, 7.3, 30, 100])
def test_seiqr_is_within_the_bound_of_jitcdde(seiqr, jitcdde, tau):
    values = parameter_values(SEIQR, None, {"tau": tau, "nu": 1e-4})
    reference = jitcdde.solve(values, np.arange(853.0))
    solution = seiqr.run(column(SEIQR, **values), Grid(1.0, 852, 2))[..., 0]
    assert error(solution, reference) < 1e-4


def test_a_delay_of_zero_gives_the_ordinary_equation(seiqr):
    values = parameter_values(SEIQR, None, {"tau": 0})
    reference = solve_by_steps(SEIQR, values, np.arange(301.0), OUTPUTS)
    assert error(seiqr.run(column(SEIQR, tau=0), Grid(1.0, 300, 2))[..., 0], reference) < 1e-4


def test_the_error_falls_at_fourth_order_despite_the_kink(seiqr):
    values = parameter_values(SEIQR, None, {"beta": 0.9})
    reference = solve_by_steps(SEIQR, values, np.arange(101.0), OUTPUTS, rtol=1e-12)
    coarse, fine = (
        error(seiqr.run(column(SEIQR, **values), Grid(1.0, 100, n))[..., 0], reference)
        for n in (1, 8)
    )
    assert math.log(coarse / fine, 8) > 3.5


@pytest.mark.parametrize("tau", [0.013, 0.25, 1.0, 1.37, 50])
def test_the_linear_delay_equation_meets_its_series(tau):
    model = parse_model(
        'compartments: {x: 1}\nparameters: {tau: 1}\nflows: {f: {from: x, rate: "x[-tau]"}}'
    )
    times = np.arange(9) / 2
    exact = [
        sum((-max(t - (k - 1) * tau, 0)) ** k / math.factorial(k) for k in range(40)) for t in times
    ]
    solution = Integrator(model, ["x"]).run(np.array([[tau]]), Grid(0.5, 8, 16))
    np.testing.assert_allclose(solution[0, :, 0], exact, atol=2e-6)


@pytest.mark.parametrize(
    "settings",
    [{}, {"near": 0}, {"a": 0, "near": 0.31, "far": 0.32}, {"far": 40, "b": 25}, {"near": 2.5}],
)
def test_several_delays_and_windows(tangle, settings):
    values = parameter_values(TANGLE, None, settings)
    reference = solve_by_steps(TANGLE, values, np.arange(21) / 2, TANGLE_OUTPUTS, rtol=1e-9)
    solution = tangle.run(column(TANGLE, **values), Grid(0.5, 20, 16))[..., 0]
    assert error(solution, reference) < 1e-5


def test_a_window_without_width_is_a_lag(tangle):
    values = column(TANGLE, a=0.83, near=0.83, far=0.83)
    _, y, _, mean = tangle.run(values, Grid(0.01, 500, 1))[..., 0]
    np.testing.assert_allclose(mean[83:], y[:-83], rtol=1e-6)


def test_windows_and_rates_keep_their_relative_accuracy_in_far_tails():
    model = parse_model("""
compartments: {x: 1}
parameters: {far: 3.3}
flows: {decay: {from: x, rate: x}}
observables: {mean: {level: "x[-far:-1]"}}
""")
    integrator = Integrator(model, ["observable:mean", "flow:decay"])
    mean, decay = integrator.run(column(model), Grid(1.0, 500, 64))[:, 5:, 0]
    x = np.exp(-np.arange(5.0, 501))
    np.testing.assert_allclose(mean, x * (math.exp(3.3) - math.e) / 2.3, rtol=1e-6)
    np.testing.assert_allclose(decay, x * (math.e - 1), rtol=1e-6)


@pytest.mark.parametrize("tau", [0.1, 0.5, 1.0, 5.0, 5.2, 5.5])
def test_small_differences_give_the_derivative_by_the_delay(seiqr, tau):
    """At a whole number of steps too, where the cells that are read change."""

    def slope(low, high, substeps):
        values = np.hstack([column(SEIQR, tau=low), column(SEIQR, tau=high)])
        solution = seiqr.run(values, Grid(1.0, 300, substeps))
        return (solution[..., 1] - solution[..., 0]) / (high - low)

    reference = slope(tau * 0.999, tau * 1.001, 64)
    assert error(slope(tau, tau * (1 + 1e-6), 2), reference) < 2e-3
    assert error(slope(tau * (1 - 1e-6), tau, 2), reference) < 2e-3


delays = st.one_of(st.floats(0, 0.3), st.floats(0, 30))
hostile = st.sampled_from([math.nan, math.inf, -math.inf, -1.0, 1e300, 3e9])


@given(st.lists(st.tuples(*[st.one_of(delays, delays, hostile)] * 4), min_size=2, max_size=20))
def test_a_lane_is_the_same_to_the_bit_in_any_batch(tangle, members):
    values, grid = np.array(members).T, Grid(0.5, 24, 2)
    together = tangle.run(values, grid)
    for index in range(len(members)):
        alone = tangle.run(values[:, [index]], grid)
        np.testing.assert_array_equal(together[..., [index]], alone)


@pytest.mark.parametrize("name, value", [("beta", 1e300), ("tau", -1), ("tau", math.nan), ("N", 0)])
def test_a_lane_that_fails_is_not_finite_and_harms_no_other(seiqr, name, value):
    values, grid = np.tile(column(SEIQR), 11), Grid(1.0, 50, 1)
    healthy = seiqr.run(values, grid)
    values[list(SEIQR.parameters).index(name), 4] = value
    solution = seiqr.run(values, grid)
    assert not np.isfinite(solution[..., 4]).all()
    np.testing.assert_array_equal(np.delete(solution, 4, -1), np.delete(healthy, 4, -1))


def test_only_the_states_that_are_needed_are_integrated(seiqr):
    assert [state.name for state in seiqr.system.derivatives] == ["S", "I", "Q"]


def test_every_function_and_awkward_name_reaches_the_kernel_safely():
    model = parse_model("""
compartments: {import: lambda, h: 0}
parameters: {lambda: 0.3, pi: 2.5, kernel: 0.1}
flows: {step: {to: import, rate: kernel}, out: {to: h, rate: import}}
observables:
  a: {level: "exp(import) + log(import) - tanh(import) * sqrt(import) + import^pi + import^-2"}
  b: {level: "min(import, 0.55) + max(import, 0.45)^7 + exprel(exprel(import - 0.5) - 1)"}
""")
    integrator = Integrator(model, ["observable:a", "observable:b", "h"])
    a, b, h = integrator.run(column(model), Grid(1.0, 4, 1))[..., 0]
    t = np.arange(5)
    x = 0.3 + 0.1 * t
    np.testing.assert_allclose(a, np.exp(x) + np.log(x) - np.tanh(x) * x**0.5 + x**2.5 + x**-2)
    np.testing.assert_allclose(
        b, x.clip(max=0.55) + x.clip(0.45) ** 7 + exprel(exprel(x - 0.5) - 1)
    )
    np.testing.assert_allclose(h, 0.3 * t + 0.05 * t**2)


def test_any_layout_of_the_values_will_do(seiqr):
    values, grid = column(SEIQR), Grid(1.0, 20, 1)
    expected = np.tile(seiqr.run(values, grid), 3)
    np.testing.assert_array_equal(seiqr.run(np.broadcast_to(values, (14, 3)), grid), expected)
    assert seiqr.run(values[:, :0], grid).shape == (5, 21, 0)
    np.testing.assert_array_equal(seiqr.run(values, Grid(1.0, 0, 1)), expected[:, :1, :1])


def test_an_integrator_can_be_sent_to_another_process(seiqr):
    values, grid = column(SEIQR), Grid(1.0, 20, 1)
    copy = pickle.loads(pickle.dumps(seiqr))
    np.testing.assert_array_equal(copy.run(values, grid), seiqr.run(values, grid))


def test_misuse_is_refused_before_the_kernel_runs(seiqr):
    with pytest.raises(ValueError, match="shape"):
        seiqr.run(column(SEIQR)[1:], Grid(1.0, 5, 1))
    with pytest.raises(ValueError, match="grid"):
        Grid(1.0, 5, 0)
    with pytest.raises(EpilagError, match="did you mean 'observable:cases'"):
        Integrator(SEIQR, ["observable:case"])
    with pytest.raises(EpilagError, match="512 MB"):
        seiqr.run(column(SEIQR), Grid(1.0, 10, 10**7))
