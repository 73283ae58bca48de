"""Measurements whose error does not grow with their size."""

import numpy as np

from epilag.arrays import Floats
from epilag.statistical_model.observation.likelihood import FLOOR, Likelihood


class Normal(Likelihood):
    """A report of n days has variance n s²."""

    description = "normal, with a daily variance of k"

    @property
    def typical_scale(self) -> float:
        """s has the unit of the data, so its prior is centred on their scatter from day to day."""
        rates = self.counts / self.lengths
        scatter = np.diff(rates) ** 2 / (1 / self.lengths[1:] + 1 / self.lengths[:-1])
        return max(float(np.sqrt(scatter.sum() / len(rates))), 1e-3 * rates.mean(), FLOOR)

    def log_density(self, mean: Floats, dispersion: Floats) -> Floats:
        variance = self.lengths * dispersion
        return -((self.counts - mean) ** 2 / variance + np.log(2 * np.pi * variance)) / 2

    def variance(self, mean: Floats, dispersion: Floats) -> Floats:
        return self.lengths * dispersion * np.ones_like(mean)

    def draw(self, rng: np.random.Generator, mean: Floats, dispersion: Floats) -> Floats:
        return rng.normal(mean, np.sqrt(self.lengths * dispersion))


LIKELIHOOD = Normal
