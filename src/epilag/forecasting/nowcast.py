"""Draws of what the last reports will come to, once all their counts are in."""

import numpy as np

from epilag.arrays import Floats, Ints
from epilag.inference.fitting.fit import Fit, random_stream
from epilag.inference.interval_results import Draws
from epilag.statistical_model.schedules.completeness import OWN_DAYS


def final_counts(fit: Fit, draws: Draws) -> tuple[Ints, Floats]:
    """The unfinished reports of the main series, and their final counts with one row a draw."""
    observations, epidemic = fit.problem.observations, fit.problem.epidemic
    main, rng = observations.main, random_stream(fit.problem.options.seed, "nowcast")
    assert main.unfinished
    rows = np.flatnonzero(main.end >= main.unfinished.first)
    shares = epidemic.reported_so_far(draws.points)[0][main.end[rows] - observations.first_day].T
    mean = fit.raw.prediction.mean(draws.points)[:, rows]
    usable = np.isfinite(mean).all(axis=1)
    size, reported = fit.sizes(draws.overdispersion)[usable][:, rows], main.count[rows]
    # A report that has run high so far will run high to its end.
    rate = rng.gamma(size + reported, 1 / (size / mean[usable] + 1))
    # The fit gives only the last days an error of their own.
    own_sd = main.unfinished.own_sd * (main.end[rows] <= main.end[-1] - OWN_DAYS)
    to_come = rate * (1 / shares[usable] - 1) * rng.lognormal(0, own_sd, rate.shape)
    late = np.sign(to_come) * rng.poisson(np.minimum(np.abs(to_come), 1e15))
    return rows, np.maximum(reported + late, 0)
