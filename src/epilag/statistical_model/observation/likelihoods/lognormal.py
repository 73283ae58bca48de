"""Positive measurements whose error is in proportion to their size."""

import numpy as np

from epilag.arrays import Floats
from epilag.statistical_model.observation.likelihood import Likelihood


class LogNormal(Likelihood):
    """The log of a report of n days is normal, with mean log m and variance s² / n."""

    description = "log-normal, with median m and a daily variance of k in its logarithm"
    is_relative = True

    @property
    def typical_scale(self) -> float:
        return 0.2

    def refusal(self) -> str:
        if zeros := int(np.sum(self.counts <= 0)):
            return (
                f"it takes only values above zero, and {zeros} report(s) are zero; choose "
                "negative-binomial or normal noise, or give --zeros missing"
            )
        return super().refusal()

    def log_density(self, mean: Floats, dispersion: Floats) -> Floats:
        variance = dispersion / self.lengths
        squares = np.log(self.counts / mean) ** 2 / variance
        return -(squares + np.log(2 * np.pi * variance)) / 2 - np.log(self.counts)

    def variance(self, mean: Floats, dispersion: Floats) -> Floats:
        """To first order."""
        return mean * mean * dispersion / self.lengths

    def score(self, mean: Floats, variance: Floats) -> Floats:
        return np.log(self.counts / mean) * mean * mean / variance

    def draw(self, rng: np.random.Generator, mean: Floats, dispersion: Floats) -> Floats:
        return rng.lognormal(np.log(mean), np.sqrt(dispersion / self.lengths))


LIKELIHOOD = LogNormal
