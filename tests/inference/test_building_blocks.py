"""The noise, the spline, the coordinates and the optimiser, each against SciPy or algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import interpolate, optimize, stats

from epilag.inference.fitting.batch_least_squares import minimize_batch
from epilag.inference.intervals.limits import percentile_limits
from epilag.inference.observation.autocorrelation import draw_scores, find_streaks
from epilag.inference.observation.noise import Streaks, deviance, log_kernel, log_normalizer
from epilag.models.priors import parse_prior
from epilag.statistical_model.numerics.spline import Spline
from epilag.statistical_model.parameters.unknowns import Unknown

seeds = st.integers(0, 2**32 - 1)


@given(st.integers(0, 10**6), st.floats(1e-3, 1e6), st.floats(1e-2, 1e4))
def test_the_likelihood_is_the_negative_binomial(count, mean, size):
    def reference(centre):
        return stats.nbinom.logpmf(count, size, size / (size + centre))

    ours = log_kernel(count, mean, size) + log_normalizer(count, size)
    assert ours == pytest.approx(reference(mean), rel=1e-7, abs=1e-7)
    lost = 2 * (reference(count) - reference(mean))
    assert deviance(count, mean, size) == pytest.approx(lost, rel=1e-7, abs=1e-7)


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

    def cost(self, x, lanes):
        return ((np.exp(x @ self.design.T) - self.data[lanes]) ** 2).sum(axis=1)

    def normal_equations(self, x, lanes):
        mean = np.exp(x @ self.design.T)
        jacobian = mean[:, :, None] * self.design
        gradient = np.einsum("lr,lrc->lc", mean - self.data[lanes], jacobian)
        return gradient, jacobian.transpose(0, 2, 1) @ jacobian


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


def streaks_about_a_mean(residuals):
    design = np.ones((len(residuals), 1))
    return find_streaks(
        residuals - residuals.mean(), design, np.zeros((1, 1)), (0.95, np.inf), Streaks()
    )


def test_streaks_cost_what_an_autoregression_costs_a_mean():
    scores = draw_scores(np.random.default_rng(0), Streaks(share=1, decay=0.6), (20, 1000))
    found = [streaks_about_a_mean(row).inflation for row in scores]
    assert np.mean(found) == pytest.approx((1 + 0.6) / (1 - 0.6), rel=0.1)


def test_independent_residuals_are_seldom_taken_for_streaks():
    rows = np.random.default_rng(0).standard_normal((200, 150))
    assert np.mean([streaks_about_a_mean(row).inflation > 1 for row in rows]) < 0.05
