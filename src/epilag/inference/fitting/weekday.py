"""The weekly pattern of reporting, which would otherwise pass for noise."""

import numpy as np
from scipy import sparse

from epilag.arrays import Floats
from epilag.inference.observation.noise import Noise, deviance, variance
from epilag.statistical_model.expected import FLOOR
from epilag.statistical_model.problem import Problem

MIN_SHORT_REPORTS = 21
# The 99% point of chi-square with six degrees of freedom.
EVIDENCE = 16.81


def weekday_design(problem: Problem, x: Floats, index: int) -> Floats:
    """The expected count of each report of one series, split over the seven days of the week."""
    observations = problem.observations
    daily = problem.prediction(sparse.eye_array(observations.totals().shape[1], format="csr"))
    weekdays = np.tile(observations.weekdays, len(observations.names))
    split = daily.mean(x[None])[0][:, None] * (weekdays[:, None] == np.arange(7))
    return (observations.totals() @ split)[observations.rows[index]] + FLOOR / 7


def weekday_factors(design: Floats, counts: Floats, lengths: Floats, noise: Noise) -> Floats:
    """Factors with a mean of one, or all ones where the counts show no pattern."""
    flat = np.ones(7)
    if np.count_nonzero((lengths < 7) & (counts > 0)) < MIN_SHORT_REPORTS:
        return flat
    size, log_factors = noise.unit_sizes(lengths) / noise.overdispersion, np.log(noise.weekday)
    for _ in range(8):
        slopes = design * np.exp(log_factors)
        mean = slopes.sum(axis=1)
        weighted = slopes.T / variance(mean, size)
        # A standard normal prior settles days that are only ever reported together.
        score = weighted @ (counts - mean) - (log_factors - log_factors.mean())
        log_factors += np.clip(np.linalg.solve(weighted @ slopes + np.eye(7), score), -1, 1)
    factors = np.exp(log_factors - np.log(np.exp(log_factors).mean()))
    gain = deviance(counts, design @ flat, size) - deviance(counts, design @ factors, size)
    return factors if noise.has_weekday_pattern or gain.sum() > EVIDENCE else flat
