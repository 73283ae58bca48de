"""Counts with no noise but that of counting."""

import numpy as np
from scipy.special import gammaln

from epilag.arrays import Floats
from epilag.statistical_model.observation.likelihood import Likelihood
from epilag.statistical_model.observation.likelihoods.negative_binomial import MAX_RATE


class Poisson(Likelihood):
    """log p = y log m - m - log y!"""

    description = "Poisson"

    def log_density(self, mean: Floats, dispersion: Floats) -> Floats:
        return self.counts * np.log(mean) - mean - gammaln(self.counts + 1)

    def variance(self, mean: Floats, dispersion: Floats) -> Floats:
        return mean

    def draw(self, rng: np.random.Generator, mean: Floats, dispersion: Floats) -> Floats:
        return rng.poisson(np.minimum(mean, MAX_RATE)).astype(float)


LIKELIHOOD = Poisson
