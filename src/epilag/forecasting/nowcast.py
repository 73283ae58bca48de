"""Draws of what the last reports will come to, once all their counts are in."""

import numpy as np

from epilag.arrays import Floats, Ints
from epilag.inference.draws import Draws
from epilag.inference.fitting.fit import Fit, random_stream
from epilag.statistical_model.observation.truncation import OWN_DAYS, Truncation


def final_counts(fit: Fit, draws: Draws) -> tuple[Ints, Floats]:
    """The unfinished reports of the main series, and their final counts with one row a draw."""
    observations, posterior = fit.problem.observations, fit.posterior
    main, rng = observations.main, random_stream(fit.problem.options.seed, "nowcast")
    placed = posterior.effect(Truncation)
    assert main.unfinished and placed
    rows = np.flatnonzero(main.end >= main.unfinished.first)
    shares = np.exp(placed.effect.logs(draws.points[:, placed.columns]))[:, rows]
    mean = posterior.mean(draws.points)
    usable = np.isfinite(mean).all(axis=1)
    variance = posterior.variances(mean, posterior.scales.logs(draws.scales))[:, rows]
    mean, reported = mean[:, rows], main.count[rows]
    # The negative binomial with that variance, whatever the likelihood is.
    size = (mean**2 / np.maximum(variance - mean, 1e-9 * mean**2))[usable]
    # A report that has run high so far will run high to its end.
    rate = rng.gamma(size + reported, 1 / (size / mean[usable] + 1))
    # The fit gives only the last days an error of their own.
    own_sd = main.unfinished.own_sd * (main.end[rows] <= main.end[-1] - OWN_DAYS)
    to_come = rate * (1 / shares[usable] - 1) * rng.lognormal(0, own_sd, rate.shape)
    late = np.sign(to_come) * rng.poisson(np.minimum(np.abs(to_come), 1e15))
    return rows, np.maximum(reported + late, 0)
