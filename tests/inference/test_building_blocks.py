"""The spline, the coordinates and the optimiser, each against SciPy or algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import interpolate, optimize, stats

from epilag.inference.fitting.batch_least_squares import Quadratic, minimize_batch
from epilag.inference.intervals.limits import percentile_limits
from epilag.models.priors import parse_prior
from epilag.statistical_model.numerics.envelope import Envelope
from epilag.statistical_model.numerics.rows import Design, Rows
from epilag.statistical_model.numerics.spline import Spline
from epilag.statistical_model.parameters.unknowns import Unknown

seeds = st.integers(0, 2**32 - 1)


@given(st.integers(2, 200), seeds)
def test_the_compiled_spline_is_scipys_within_its_knots(count, seed):
    rng = np.random.default_rng(seed)
    spline = Spline(np.cumsum(rng.uniform(1, 9, count)))
    coefficients = rng.normal(size=spline.size)
    times = np.sort(rng.uniform(*spline.knots[[0, -1]], 50))
    expected = interpolate.BSpline(np.pad(spline.knots, 3, "edge"), coefficients, 3)(times)
    shifted = spline.evaluate(coefficients[None], times - 2, np.array([2.0]))[:, 0]
    np.testing.assert_allclose(shifted, expected, atol=1e-9)
    np.testing.assert_allclose(spline.basis(times) @ coefficients, expected, atol=1e-9)


@given(seeds)
def test_the_spline_goes_on_in_a_straight_line_with_its_last_slope(seed):
    spline = Spline(np.array([0.0, 3, 4, 10]))
    coefficients = np.random.default_rng(seed).normal(size=(5, spline.size))
    for end, outwards in ((0, -1), (10, 1)):
        within, at, far = (
            spline.evaluate(coefficients, np.array([end + outwards * step]), np.zeros(5))
            for step in (-1e-6, 0, 30)
        )
        np.testing.assert_allclose((far - at) / 30, (at - within) / 1e-6, atol=1e-4)


@given(st.floats(-5, 5))
def test_a_normal_score_maps_to_the_quantile_of_the_cut_prior(score):
    unknown = Unknown("x", 1.0, 4.0, 2.0, parse_prior("normal(2, 1)"))
    expected = stats.truncnorm.ppf(stats.norm.cdf(score), -1, 2, loc=2)
    assert unknown.value(np.array(score)) == pytest.approx(expected, rel=1e-9)


class Decays:
    """y = exp(a - b t), with other data in each lane."""

    def __init__(self, times, data):
        self.design, self.data = np.column_stack([np.ones_like(times), -times]), data
        self.rows = Design([Rows.dense(self.design[None])], 2)
        self.envelope = Envelope(self.rows, np.zeros(2))

    def cost(self, x, lanes):
        return ((np.exp(x @ self.design.T) - self.data[lanes]) ** 2).sum(axis=1)

    def normal_equations(self, x, lanes):
        mean = np.exp(x @ self.design.T)
        gradient = self.rows.transposed_times(mean * (mean - self.data[lanes]))
        return Quadratic(gradient, self.envelope.gram(self.rows, mean**2))


@given(seeds, st.sampled_from([0.4, 5.0]))
def test_batched_levenberg_marquardt_finds_scipys_minima_within_bounds(seed, highest):
    rng, times = np.random.default_rng(seed), np.linspace(0, 5, 30)
    system = Decays(times, np.exp(4 - 0.5 * times) + rng.normal(size=(3, 30)))
    box = np.array([0.0, 0.0]), np.array([9.0, highest])
    found = minimize_batch(system, rng.uniform(*box, size=(3, 2)), box)
    assert found.converged.all()
    for cost, data in zip(found.cost, system.data, strict=True):
        best = optimize.least_squares(
            lambda x, y=data: np.exp(system.design @ x) - y, [4, 0.3], bounds=box
        )
        assert cost == pytest.approx(2 * best.cost, abs=1e-3)


def test_percentile_limits_cover_as_stated_with_few_draws():
    lower, upper = percentile_limits(np.random.default_rng(0).uniform(size=(79, 20_000)), 0.95)
    assert np.mean(upper - lower) == pytest.approx(0.95, abs=0.001)
