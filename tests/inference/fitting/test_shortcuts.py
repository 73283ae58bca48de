"""Fast paths against the plain way to the same numbers."""

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import nbinom

from epilag.data.series import Series
from epilag.inference.fitting.starting_points import typical_point
from epilag.inference.observation.count_quantiles import counts_at
from epilag.models.loading import load_model
from epilag.statistical_model.convolved import ConvolvedPrediction
from epilag.statistical_model.expected import Prediction, differences
from epilag.statistical_model.options import FitOptions
from epilag.statistical_model.problem import build_problem


def test_quantiles_are_those_of_scipy():
    rng = np.random.default_rng(0)
    scores = rng.uniform(-5, 5, (40, 200))
    mean = 10 ** rng.uniform(-9, 6, scores.shape)
    size = 10 ** rng.uniform(-2, 6, scores.shape)
    expected = nbinom.ppf(ndtr(scores), size, size / (size + mean))
    np.testing.assert_array_equal(counts_at(scores, mean, size), expected)


def irregular(rng, level=False):
    edges = np.cumsum(rng.integers(1, 6, 41))
    counts = 1.0 + rng.poisson(30 * np.diff(edges))
    return Series(edges[:-1], edges[1:] - 1, counts, dated=False, level=level)


SETTINGS = {
    "one fixed delay": ("seiqr", ["cases"], {"disease": "none"}),
    "a disease's delay": ("seiqr", ["cases"], {}),
    "a dated step": ("seiqr", ["cases"], {"change": (50,)}),
    "cases and deaths": ("seiqr", ["cases", "deaths"], {}),
    "the model's own responses": ("seiqr", ["cases", "deaths", "quarantined"], {"disease": "none"}),
    "another model": ("seirwv", ["cases", "recoveries"], {}),
}


@pytest.fixture(scope="module", params=SETTINGS)
def convolved(request):
    rng, (model, names, options) = np.random.default_rng(0), SETTINGS[request.param]
    series = {name: irregular(rng, name == "quarantined") for name in names}
    problem = build_problem(series, load_model(model), FitOptions(population=1e9, **options))
    prediction = problem.prediction(problem.observations.totals())
    assert isinstance(prediction, ConvolvedPrediction)
    x = typical_point(problem.epidemic, problem.observations)
    x, curve = np.tile(x, (3, 1)), problem.epidemic.curve
    x[:, : -curve.size] += rng.normal(0, 1, (3, len(problem.epidemic.space)))
    x[:, -curve.size :] += np.sin(curve.spline.centres / 12 + rng.uniform(0, 6, (3, 1)))
    return problem, prediction, x


def test_the_convolution_gives_the_solvers_reports(convolved):
    problem, prediction, x = convolved
    solved = Prediction(problem.epidemic, prediction.matrix, prediction.upper).mean(x)
    np.testing.assert_allclose(prediction.mean(x), solved, rtol=0.015)


def test_its_slopes_are_those_of_differences(convolved):
    _, prediction, x = convolved
    mean, expected = differences(prediction.mean, x, prediction.upper)
    found = prediction.linearize(x)[1]
    np.testing.assert_allclose(found / mean[..., None], expected / mean[..., None], atol=1e-5)


def test_its_banded_normal_equations_are_the_dense_ones(convolved):
    problem, prediction, x = convolved

    def scatter(mean):
        return mean - problem.observations.counts, np.sqrt(mean)

    dense = Prediction.normal_equations(prediction, x, scatter)
    for found, expected in zip(prediction.normal_equations(x, scatter), dense, strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-8)
