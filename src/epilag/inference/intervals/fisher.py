"""Intervals from the curvature at the estimate.

Smoothing makes neighbouring residuals alike, so the inverse of the weighted fit's own Hessian is
far too small. The sandwich here carries the noise of the raw counts through the smoothing instead.
"""

import numpy as np
from scipy.special import ndtri

from epilag.arrays import Floats, Ints
from epilag.inference.fitting.fit import Fit
from epilag.inference.intervals.limits import Intervals
from epilag.inference.quantities.reported import Quantities
from epilag.statistical_model.expected import differences

CHECKED_DRAWS, STRAY_SHARE, STRAY_SDS = 256, 0.025, 8


def covariance(fit: Fit, level: float) -> Floats:
    """Of the estimate's coordinates, from the noise, the priors and the bias of smoothness."""
    problem, smoothed = fit.problem, fit.smoothed
    (mean,), (jacobian,) = smoothed.prediction.linearize(fit.x[None])
    weighted = jacobian / smoothed.spread(smoothed.counts[0], mean)[:, None]
    known = smoothed.penalty.T @ smoothed.penalty + problem.box_precision
    raw_mean = fit.raw.prediction.mean(fit.x[None])[0]
    raw_variance = fit.likelihood(level).spread(fit.raw.counts[0], raw_mean)
    influence = problem.observations.smoothing.T @ weighted
    inverse = np.linalg.inv(weighted.T @ jacobian + known)
    noise = inverse @ (influence * np.sqrt(raw_variance)[:, None]).T
    return noise @ noise.T + inverse @ known @ inverse.T


class WorkingScale:
    """The scale on which each quantity is nearest to normal.

    That is its coordinate for an unknown, and the log for anything else that is positive.
    """

    def __init__(self, quantities: Quantities, centre: Floats, days: Ints) -> None:
        self.quantities, self.days = quantities, days
        self.estimate = quantities.evaluate(centre[None], days)[0]
        self.columns = [quantities.names.index(name) for name in quantities.space.names]
        self.is_log = self.estimate > 0
        self.is_log[[i for i, quantity in enumerate(quantities.listed) if quantity.is_signed]] = (
            False
        )

    def __call__(self, x: Floats) -> Floats:
        values = self.quantities.evaluate(x, self.days)
        with np.errstate(all="ignore"):
            scaled = np.where(self.is_log, np.log(values), values)
        scaled[:, self.columns] = x[:, : len(self.columns)]
        return scaled

    def natural(self, scaled: Floats) -> Floats:
        with np.errstate(over="ignore"):
            values = np.where(self.is_log, np.exp(scaled), scaled)
        for column, unknown in zip(self.columns, self.quantities.space.unknowns, strict=True):
            values[column] = unknown.value(np.clip(scaled[column], *unknown.box))
        return values

    def linearize(self, x: Floats) -> tuple[Floats, Floats]:
        return differences(self, x, self.quantities.fit.problem.box[1])


def fisher_intervals(quantities: Quantities, level: float, days: Ints) -> Intervals:
    fit = quantities.fit
    scale = WorkingScale(quantities, fit.x, days)
    (centre,), (slopes,) = scale.linearize(fit.x[None])
    deviation = np.sqrt(np.maximum(np.sum(slopes @ covariance(fit, level) * slopes, axis=1), 0))
    reach = ndtri((1 + level) / 2) * deviation
    lower, upper = scale.natural(centre - reach), scale.natural(centre + reach)
    return Intervals(scale.estimate, lower, upper, days)


def normal_draws(fit: Fit, count: int, rng: np.random.Generator) -> Floats:
    """Points from the normal approximation.

    They suit the spline and the priors. Parameters that trade off along a curved ridge need the
    bootstrap or the sampler: a straight line leaves the ridge, and the data with it.
    """
    variances, axes = np.linalg.eigh(covariance(fit, fit.problem.options.level))
    spread = axes * np.sqrt(np.maximum(variances, 0))
    return np.clip(fit.x + rng.standard_normal((count, len(fit.x))) @ spread.T, *fit.problem.box)


def keep_to_the_data(fit: Fit, points: Floats) -> bool:
    """Whether normal draws are sound.

    They stray on a curved ridge, and over long runs of zeros, which bound a spline from above only.
    """
    # Where the normal approximation holds, the cost that a draw adds is about chi-square.
    added, freedom = fit.raw.cost(points[:CHECKED_DRAWS]) - fit.raw.cost(fit.x[None]), len(fit.x)
    return bool(np.mean(added < freedom + STRAY_SDS * np.sqrt(2 * freedom)) >= 1 - STRAY_SHARE)
