"""The likelihood of counts by group or strain, given their sum."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epilag.arrays import Floats
from epilag.statistical_model.numerics.rows import Rows
from epilag.statistical_model.observation.likelihoods.negative_binomial import NegativeBinomial


@dataclass(frozen=True, eq=False)
class Shares(NegativeBinomial):
    """Negative binomial counts whose means add up to the total, conditional on that total.

    The density of the sum at its mean is taken as normal, 1 / sqrt(2 pi (sum of the variances)),
    with the variances at the observed counts. Reports are listed stratum after stratum.
    """

    strata: int = 1

    description = "negative binomial, given the sum over the groups or strains"
    has_weekdays = False

    def _summed(self, values: Floats) -> Floats:
        """In place of each value, the sum over the strata."""
        return np.tile(values.reshape(*values.shape[:-1], self.strata, -1).sum(-2), self.strata)

    @cached_property
    def _sums(self) -> Floats:
        return np.asarray(self.totals)

    def constrained(self, mean: Floats) -> Floats:
        return mean * self._sums / self._summed(mean)

    def constrained_slopes(self, mean: Floats, slopes: Sequence[Rows]) -> Sequence[Rows]:
        shares = np.split(mean / self._sums, self.strata, axis=1)
        # Entries in the same columns for all strata, as those of the epidemic are, are merged.
        is_common = np.all([(own.columns == slopes[0].columns).all(0) for own in slopes], axis=0)
        lowered = [own.scaled(-share) for own, share in zip(slopes, shares, strict=True)]
        common = np.sum([own.values for own in lowered], axis=0) * is_common
        apart = [Rows(own.columns[:, ~is_common], own.values[..., ~is_common]) for own in lowered]
        return [Rows.sum_of([Rows(own.columns, own.values + common), *apart]) for own in slopes]

    def unconstrained_score(self, mean: Floats, score: Floats) -> Floats:
        return score - self._summed(score) * mean / self._sums

    def joint_terms(self, dispersion: Floats) -> tuple[Floats, Floats]:
        variance = self.variance(self.counts, dispersion)
        total = self._summed(variance)
        return np.log(2 * np.pi * total) / (2 * self.strata), (variance - self.counts) / total

    def conditioned(self, counts: Floats, variance: Floats) -> Floats:
        """Each stratum gives up a part of the excess, in proportion to its variance."""
        excess = self._summed(counts) - self._sums
        moved = np.maximum(counts - excess * variance / self._summed(variance), 0)
        return np.round(self.constrained(moved))
