"""Hopf points and their normal forms, against closed forms and against the cycles themselves."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyfit
from pytest import approx
from scipy.optimize import brentq, root

from epilag.dynamics.diagrams import nudged
from epilag.solver.simulate import simulate
from tests.dynamics.examples import (
    BLOWFLIES,
    BRUSSELATOR,
    FIXED_IMMUNITY,
    LOGISTIC,
    analysis_of,
    family_of,
    hopf_points,
)

PI = math.pi


def test_the_delayed_logistic_equation_in_its_rate():
    """The normal form of Wright's equation (Hassard, Kazarinoff and Wan 1981)."""
    (point,) = analysis_of(LOGISTIC, scan="r=0.5:3")["hopf"]
    c1 = PI * (2 - 3 * PI) / (5 * (4 + PI**2))
    assert (point["crossing"], point["criticality"]) == (1, "supercritical")
    expected = {"value": PI / 2, "omega": PI / 2, "period": 4, "lyapunov": c1 / (PI / 2)}
    expected |= {"mu2": (3 * PI - 2) / 10, "beta2": 2 * c1, "T2": 2 / (5 * PI)}
    assert {key: point[key] for key in expected} == approx(expected, rel=1e-6)


@settings(max_examples=4)
@given(st.floats(-3, 3), st.floats(-3, 8))
def test_the_delayed_logistic_equation_in_its_delay_at_any_scale(log_rate, log_size):
    rate, size = 10**log_rate, 10**log_size
    first, second = hopf_points(LOGISTIC, f"tau=0:{9 / rate}", r=rate, K=size)
    assert [first.value * rate, second.value * rate] == approx([PI / 2, 5 * PI / 2], rel=1e-7)
    assert [first.omega, second.omega] == approx([rate, rate], rel=1e-7)
    assert first.amplitude[0] == approx(size * math.sqrt(40 * rate / (3 * PI - 2)), rel=1e-5)
    assert first.t2 * size**2 == approx(3 / 5, rel=1e-5)


def test_a_window_in_place_of_the_delay():
    """At the root i omega of z + r (1 - exp(-z tau)) / (z tau), omega tau = pi."""
    (point,) = hopf_points(LOGISTIC.replace("x[-tau]", "x[-tau:]"), "tau=0:8")
    assert (point.value, point.omega) == approx((PI**2 / 2, 2 / PI))


def test_two_delays():
    """The mean of two lags is one lag of their mean, with the gain cos(omega gap / 2)."""
    model = LOGISTIC.replace("x[-tau]", "(x[-tau] + x[-tau - 1]) / 2")
    omega = brentq(lambda w: w - math.cos(w / 2), 0, 1)
    (point,) = hopf_points(model, "tau=0:4")
    assert (point.value, point.omega) == approx((PI / (2 * omega) - 0.5, omega))


def test_no_delay():
    """The Brusselator turns at b = 1 + a^2, where its Jacobian has the trace b - 1 - a^2."""
    (point,) = hopf_points(BRUSSELATOR, "b=0.5:8", a=2)
    assert (point.value, point.omega, point.velocity.real) == approx((5, 2, 0.5))
    assert point.criticality == "supercritical"


def blowfly_crossings(p, d=0.2):
    """The zeros in tau of Beretta and Kuang's (2002) S_n, for z + 1 + b(tau) exp(-z tau)."""

    def gain(tau):
        return np.log(p) - d * tau - 1

    def mismatch(tau, turns):
        return tau * np.sqrt(gain(tau) ** 2 - 1) - np.arccos(-1 / gain(tau)) - 2 * PI * turns

    grid = np.linspace(0, (math.log(p) - 2) / d - 1e-9, 100_000)
    return sorted(
        (tau, math.sqrt(gain(tau) ** 2 - 1), int(np.sign(mismatch(grid[i + 1], turns))))
        for turns in range(3)
        for i in np.flatnonzero(np.diff(mismatch(grid, turns) > 0))
        for tau in [brentq(mismatch, grid[i], grid[i + 1], args=(turns,))]
    )


@pytest.mark.parametrize(("p", "count"), [(30, 2), (17.9, 2), (17, 0), (100, 4)])
def test_coefficients_that_depend_on_the_delay(p, count):
    """Stability is lost and regained; at p = 17.9 the unstable stretch is short."""
    expected = blowfly_crossings(p)
    found = [(h.value, h.omega, h.crossing) for h in hopf_points(BLOWFLIES, "tau=0:30", p=p)]
    assert len(expected) == count
    assert found == [approx(crossing, rel=1e-6) for crossing in expected]


def simulated_cycle(family, name, point, distance, compartment):
    """Half the swing and the period, once a simulation has settled."""
    period, growth = 2 * PI / point.omega, abs(point.velocity.real * distance)
    moved = family.with_values({name: point.value + distance})
    start = nudged(point.equilibrium, 0.05) if not len(point.equilibrium.laws) else None
    path = simulate(moved.model, moved.given, 12 / growth, period / 200, None, 1e-4, start)
    times, series = path.times[-2000:], path[compartment][-2000:]
    centred = series - series.mean()
    up = np.flatnonzero((centred[:-1] < 0) & (centred[1:] >= 0))
    passes = times[up] - centred[up] / np.diff(centred)[up] * (times[1] - times[0])
    return np.ptp(series) / 2, np.diff(passes).mean()


@pytest.mark.parametrize(
    ("model", "preset", "scan", "index", "distance", "compartment"),
    [
        pytest.param(LOGISTIC, None, "r=1:2", 0, 0.01, "x", id="logistic"),
        pytest.param(BRUSSELATOR, None, "b=1:3", 0, 0.01, "y", id="no delay"),
        pytest.param(BLOWFLIES, None, "tau=0:8", 0, 0.01, "x", id="delay in coefficients"),
        pytest.param(BLOWFLIES, None, "tau=0:8", 1, -0.02, "x", id="crossing back"),
        pytest.param(FIXED_IMMUNITY, None, "tau=1:6", 0, 0.01, "S", id="conserved"),
        pytest.param("seiqrs", "paper", "tau=50:70", 0, 0.3, "I", id="seiqrs"),
    ],
)
def test_the_normal_form_predicts_simulated_cycles(
    model, preset, scan, index, distance, compartment
):
    """The normal form is the first term of a series, so two distances are extrapolated to zero."""
    family, name = family_of(model, preset), scan.partition("=")[0]
    point = hopf_points(model, scan, preset)[index]
    assert point.criticality == "supercritical"
    assert point.mu2 * distance > 0
    slopes = []
    for gap in (distance, 2 * distance):
        swing, period = simulated_cycle(family, name, point, gap, compartment)
        slopes.append(np.array([swing**2 / abs(gap), (period * point.omega / (2 * PI) - 1) / gap]))
    squared, stretch = 2 * slopes[0] - slopes[1]
    row = list(family.model.compartments).index(compartment)
    assert math.sqrt(squared) == approx(point.amplitude[row], rel=0.01)
    assert stretch == approx(point.t2 / point.mu2, rel=0.01)


def sqirv_cycle(point, size, harmonics=8):
    """T and omega of the periodic orbit whose log I has this first harmonic, by collocation.

    No simulation can show an unstable cycle. The equations are written out here once more.
    """
    count, orders = 2 * harmonics + 1, np.arange(harmonics + 1)
    steady = point.equilibrium.state[:4, None]

    def filtered(signal, response):
        return np.fft.irfft(np.fft.rfft(signal) * response, count)

    def residuals(unknowns):
        (delay, omega), logs = unknowns[:2], unknowns[2:].reshape(4, count)
        s, v, q, i = state = steady * np.exp(logs)
        z = 1j * omega * orders[1:]
        m = filtered(i, np.append(1, np.exp(-z * delay) * -np.expm1(-z * 0.25) / (z * 0.25)))
        beta, mu, relaxing = 60.03125, 0.0125, 12 * q / (1 + m)
        rates = [
            mu - beta * s * i - 85 * m * s - mu * s + relaxing + 0.1 * v,
            10 * m * s + 0.1 * q - (0.1 + mu) * v,
            75 * m * s - relaxing - 0.3 * beta * q * i - (0.1 + mu) * q,
            beta * (s + 0.3 * q) * i - (24 + mu) * i,
        ]
        first = 2 * np.fft.rfft(logs[3])[1] / count
        errors = filtered(logs, 1j * omega * orders) - rates / state
        return np.append(errors, [first.real - size, first.imag]) / size

    guess = np.zeros((4, count))
    guess[2:] = size * np.cos(2 * PI * np.arange(count) / count)
    solution = root(residuals, [point.value, point.omega, *guess.flat], method="lm", tol=1e-14)
    assert np.abs(solution.fun).max() < 1e-9
    return solution.x[:2]


@pytest.mark.parametrize(
    ("index", "criticality"), [(0, "subcritical"), (1, "subcritical"), (2, "supercritical")]
)
def test_the_normal_form_predicts_the_periodic_orbits_of_sqirv(index, criticality):
    point = hopf_points("sqirv", "T=0:10", "paper")[index]
    sizes = np.array([0.01, 0.02, 0.03, 0.04])
    delays, omegas = np.transpose([sqirv_cycle(point, size) for size in sizes])
    squared = (sizes * point.equilibrium.state[3] / (2 * point.shape[3])) ** 2
    assert polyfit(squared, delays, 2)[:2] == approx([point.value, point.mu2], rel=1e-3)
    assert polyfit(squared, point.omega / omegas, 2)[:2] == approx([1, point.t2], rel=1e-3)
    assert point.criticality == criticality


def test_a_linear_equation_is_degenerate():
    model = LOGISTIC.replace("r * x}", "r}").replace("r * x * x[-tau]", "r * x[-tau]")
    (point,) = analysis_of(model, scan="tau=0:3")["hopf"]
    assert (point["value"], point["criticality"]) == (approx(PI / 2), "degenerate")


def test_a_scan_says_where_the_roots_became_too_many():
    analysis = analysis_of(LOGISTIC, scan="tau=1000:2000")
    assert analysis["scan"]["high"] == 1000
    assert any("too many to follow" in note for note in analysis["notes"])
