"""The textbook recipe, for comparison: the covariance of a weighted fit to the 7-day mean."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from epilag.arrays import Ints
from epilag.inference.fitting.laplace import Laplace
from epilag.inference.fitting.least_squares import minimize
from epilag.inference.fitting.smoothed import smoothed_objective
from epilag.inference.intervals.fisher import WorkingScale
from epilag.inference.intervals.limits import Intervals
from epilag.inference.quantities.reported import Quantities


def textbook_intervals(quantities: Quantities, level: float, days: Ints) -> Intervals:
    """Weights of 1 / max(observed, 1), and residuals taken to be independent."""
    fit = quantities.fit
    problem = replace(fit.problem, options=replace(fit.problem.options, weights="observed"))
    objective, size = smoothed_objective(problem), problem.epidemic.size
    best = minimize(objective, fit.x[:size])
    laplace = Laplace(objective, best.x)
    jacobian = laplace.design.matrix().toarray() * np.sqrt(laplace.terms.information)[:, None]
    covariance = np.linalg.inv(jacobian.T @ jacobian) * best.cost / (len(jacobian) - len(best.x))
    scale = WorkingScale(quantities, best.x, days)
    (centre,), (slopes,) = scale.linearize(best.x[None], np.arange(size))
    reach = ndtri((1 + level) / 2) * np.sqrt(np.sum(slopes @ covariance * slopes, axis=1))
    return Intervals(
        scale.estimate, scale.natural(centre - reach), scale.natural(centre + reach), days
    )
