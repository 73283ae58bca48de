"""Overdispersed counts."""

from functools import cached_property

import numpy as np
from scipy.special import gammaln

from epilag.arrays import Floats
from epilag.statistical_model.observation.likelihood import Likelihood

MAX_RATE, MAX_SIZE = 1e15, 1e9


class NegativeBinomial(Likelihood):
    """A report of n days has size r = n / s², and variance m + m² / r."""

    description = "negative binomial, with a daily variance of m + k m² at mean m"
    is_relative = True

    @property
    def typical_scale(self) -> float:
        return 0.2

    def size(self, dispersion: Floats) -> Floats:
        return np.minimum(self.lengths / dispersion, MAX_SIZE)

    @cached_property
    def _log_factorials(self) -> Floats:
        return gammaln(self.counts + 1)

    def log_density(self, mean: Floats, dispersion: Floats) -> Floats:
        size = self.size(dispersion)
        ways = _log_gamma(self.counts + size) - _log_gamma(size) - self._log_factorials
        return ways + self.counts * np.log(mean / (mean + size)) - size * np.log1p(mean / size)

    def variance(self, mean: Floats, dispersion: Floats) -> Floats:
        return mean + mean * mean * (dispersion / self.lengths)

    def scale_score(self, mean: Floats, dispersion: Floats) -> Floats:
        size = self.size(dispersion)
        slope = _digamma(self.counts + size) - _digamma(size) - np.log1p(mean / size)
        return -2 * size * (slope + (mean - self.counts) / (mean + size))

    def draw(self, rng: np.random.Generator, mean: Floats, dispersion: Floats) -> Floats:
        size = self.size(dispersion)
        return rng.poisson(np.minimum(rng.gamma(size, mean / size), MAX_RATE)).astype(float)


def _log_gamma(x: Floats) -> Floats:
    """Less log(2 pi) / 2, by Stirling's series at x + 4. It errs by under 4e-8.

    SciPy's functions are not vectorised, and would take most of the sampler's time.
    """
    y, pair = x + 4, x * (x + 3)
    inverse = 1 / (y * y)
    series = (1 / 12 - inverse * (1 / 360 - inverse / 1260)) / y
    return (y - 0.5) * np.log(y) - y + series - np.log(pair * (pair + 2))


def _digamma(x: Floats) -> Floats:
    """The derivative of `_log_gamma`."""
    y, pair = x + 4, x * (x + 3)
    inverse = 1 / (y * y)
    series = inverse * (1 / 12 - inverse * (1 / 120 - inverse / 252))
    return np.log(y) - 0.5 / y - series - (4 * x + 6) * (pair + 1) / (pair * (pair + 2))


LIKELIHOOD = NegativeBinomial
