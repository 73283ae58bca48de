"""The positives among a known number of people who were tested."""

import numpy as np
from scipy.special import betaln

from epilag.arrays import Floats
from epilag.statistical_model.observation.likelihood import Likelihood

MOST = 1 - 1e-9


class Binomial(Likelihood):
    """Each of the n tested is positive with chance m / n: the series' share of the population."""

    description = "binomial, given the number tested"
    has_weekdays = False

    def refusal(self) -> str:
        if self.totals is None:
            return "it needs the number tested; name that column with --tested-column"
        return ""

    def _trials(self, mean: Floats) -> tuple[Floats, Floats]:
        assert self.totals is not None
        return self.totals, np.minimum(mean / self.totals, MOST)

    def log_density(self, mean: Floats, dispersion: Floats) -> Floats:
        (tested, chance), positive = self._trials(mean), self.counts
        ways = -betaln(positive + 1, tested - positive + 1) - np.log1p(tested)
        return ways + positive * np.log(chance) + (tested - positive) * np.log1p(-chance)

    def variance(self, mean: Floats, dispersion: Floats) -> Floats:
        return mean * (1 - self._trials(mean)[1])

    def draw(self, rng: np.random.Generator, mean: Floats, dispersion: Floats) -> Floats:
        tested, chance = self._trials(mean)
        return rng.binomial(np.rint(tested).astype(np.int64), chance).astype(float)


LIKELIHOOD = Binomial
