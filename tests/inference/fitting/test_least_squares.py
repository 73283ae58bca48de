"""The point estimate is lmfit's minimum, and a fit fails when lmfit does."""

import lmfit
import numpy as np
import pytest
from scipy.optimize import least_squares

from epilag.diagnostics.point_fit import convergence
from epilag.inference.fitting.least_squares import moved_by_lmfit
from epilag.inference.quantities.reported import Quantities
from epilag.statistical_model.options import ParameterChoice
from tests.inference.fits import fit_counts, noisy

COUNTS = noisy(20 * np.exp(0.04 * np.arange(60)), size=30, seed=0)
SETTINGS = {
    "varying": {"disease": "covid-19"},
    "constant": {"transmission": "constant"},
    "on a bound": {
        "transmission": "constant",
        "parameters": {"I0": ParameterChoice(free=True, bounds=(1, 10))},
    },
}


def fit_and_minima(monkeypatch, case, **forced):
    """The fit, and where each of its calls to lmfit ended."""
    minima, leastsq = [], lmfit.Minimizer.leastsq

    def watched(self, **arguments):
        result = leastsq(self, **arguments | forced)
        minima.append([parameter.value for parameter in result.params.values()])
        return result

    monkeypatch.setattr(lmfit.Minimizer, "leastsq", watched)
    return fit_counts(COUNTS, population=1e7, **SETTINGS[case]), minima


@pytest.mark.parametrize("case", ["varying", "constant"])
def test_the_point_estimate_is_a_minimum_of_lmfit_to_the_bit(monkeypatch, case):
    fit, minima = fit_and_minima(monkeypatch, case)
    assert fit.converged and not list(convergence(fit))
    assert fit.x[moved_by_lmfit(fit.problem.epidemic)].tolist() in minima
    objective = fit.objective
    other = least_squares(objective.residuals, fit.x, bounds=fit.posterior.box, ftol=1e-12)
    assert objective.cost(fit.x[None])[0] - objective.cost(other.x[None])[0] < 1e-3


def test_a_minimum_beside_a_bound_is_only_settled_on_it(monkeypatch):
    fit, minima = fit_and_minima(monkeypatch, "on a bound")
    quantities = Quantities(fit)
    assert fit.converged
    assert quantities.evaluate(fit.x[None])[0, quantities.names.index("I0")] == pytest.approx(10)
    np.testing.assert_allclose(fit.x[: len(minima[-1])], minima[-1], atol=0.02)


@pytest.mark.parametrize("case", SETTINGS)
def test_a_fit_fails_when_lmfit_gives_up(monkeypatch, case):
    fit, _ = fit_and_minima(monkeypatch, case, max_nfev=1)
    assert not fit.converged
    assert [concern.grade for concern in convergence(fit)] == ["fail"]
