"""What the fitted model says that the reports should look like."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from epilag.arrays import Floats
from epilag.inference.draws import Draws
from epilag.inference.fitting.fit import Fit, random_stream
from epilag.inference.fitting.noise import FittedNoise

# Draws that are simulated at once, and the most that one wild report counts for, in sds.
BLOCK, LARGEST_RESIDUAL = 250, 3.0


def predicted_counts(fit: Fit, draws: Draws) -> tuple[Floats, Floats]:
    """Expected reports, and reports with fresh noise, for each draw that the model can solve."""
    expected, simulated = zip(*_simulated(fit, draws), strict=True)
    return np.vstack(expected), np.vstack(simulated)


def _simulated(fit: Fit, draws: Draws) -> Iterator[tuple[Floats, Floats]]:
    posterior, rng = fit.posterior, random_stream(fit.problem.options.seed, "band")
    for first in range(0, len(draws.points), BLOCK):
        block = draws[first : first + BLOCK]
        totals = posterior.prediction.mean(block.points)
        usable = np.isfinite(totals).all(axis=1)
        totals, x, logs = (
            totals[usable],
            block.points[usable],
            posterior.scales.logs(block.scales[usable]),
        )
        if len(x):
            mean = posterior.with_effects(totals, posterior.with_fresh_noise(rng, x, logs))
            expected = posterior.with_effects(totals, x, with_noise=False)
            yield expected, posterior.draw_counts(rng, mean, logs)


def predictive_checks(fit: Fit, mean: Floats, simulated: Floats) -> list[dict[str, Any]]:
    """Posterior predictive p-values (Gelman, Meng and Stern 1996): near 0 or 1 means misfit."""
    observations = fit.problem.observations
    deviation = np.sqrt(fit.posterior.variances(mean, FittedNoise(fit).marginal_logs))
    checks = []
    for name, rows in zip(observations.names, observations.rows, strict=True):
        context = mean[:, rows], deviation[:, rows], observations.lengths[rows]
        real = _statistics(np.broadcast_to(observations.counts, mean.shape)[:, rows], *context)
        for statistic, values in _statistics(simulated[:, rows], *context).items():
            above, tied = np.mean(values > real[statistic]), np.mean(values == real[statistic])
            lower, median, upper = np.quantile(values, [0.025, 0.5, 0.975])
            checks.append(
                {
                    "series": name,
                    "statistic": statistic,
                    "observed": float(np.median(real[statistic])),
                    "median": float(median),
                    "lower": float(lower),
                    "upper": float(upper),
                    "p_value": float(above + tied / 2),
                }
            )
    return checks


def _statistics(counts: Floats, mean: Floats, deviation: Floats, days: Floats) -> dict[str, Floats]:
    residuals = np.clip((counts - mean) / deviation, -LARGEST_RESIDUAL, LARGEST_RESIDUAL)
    squares = np.maximum((residuals**2).sum(axis=1), 1e-300)
    return {
        "total": counts.sum(axis=1),
        "highest daily count": (counts / days).max(axis=1),
        "reports of zero": (counts == 0).sum(axis=1).astype(float),
        "mean squared residual": squares / counts.shape[1],
        "lag-1 autocorrelation": (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / squares,
    }
