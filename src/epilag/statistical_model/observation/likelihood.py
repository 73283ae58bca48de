"""What a fit asks of any likelihood, and the allowance for wild reports."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from typing import ClassVar, NamedTuple, Self

import numpy as np

from epilag.arrays import Floats
from epilag.statistical_model.numerics.rows import Rows

# Keeps the likelihood finite where the model expects nobody.
FLOOR = 1e-9
# The prior chance that a report is wild, and the squared relative sd that it then has.
WILD_CHANCE, WILD_DISPERSION = 0.01, 20.0
# The chance falls by 1 / e over so many days of a report, since no other report speaks of them.
WILD_DAYS = 7


class Terms(NamedTuple):
    """Of each report's log density, with m its mean and s the scale of its noise."""

    log_density: Floats
    # The slope in log m, and Fisher's information on log m.
    score: Floats
    information: Floats
    # The slope in log s, and the share of the variance that is proportional to s².
    scale_score: Floats
    share: Floats


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A new kind needs only `log_density`, `variance` and `draw`.

    Arrays have one row a point. `dispersion` is s², for a report of a single day.
    """

    counts: Floats
    # The days of each report, and the number that its count is out of, if there is one.
    lengths: Floats
    totals: Floats | None = None

    # How the report names it, with its variance.
    description: ClassVar[str]
    # Whether s is a relative sd. Such noise may also be correlated, and a report may be wild.
    is_relative: ClassVar[bool] = False
    has_weekdays: ClassVar[bool] = True

    @property
    def typical_scale(self) -> float | None:
        """The prior median of s, if there is an s."""
        return None

    def refusal(self) -> str:
        """Why it cannot take these counts, with the cure, if it cannot."""
        if self.totals is not None:
            return "it takes no number tested; choose binomial noise, or leave out --tested-column"
        return ""

    def log_density(self, mean: Floats, dispersion: Floats) -> Floats:
        raise NotImplementedError

    def variance(self, mean: Floats, dispersion: Floats) -> Floats:
        """It must be linear in the dispersion."""
        raise NotImplementedError

    def draw(self, rng: np.random.Generator, mean: Floats, dispersion: Floats) -> Floats:
        raise NotImplementedError

    def score(self, mean: Floats, variance: Floats) -> Floats:
        """That of an exponential family."""
        return (self.counts - mean) * mean / variance

    def scale_score(self, mean: Floats, dispersion: Floats) -> Floats:
        up, down = (self.log_density(mean, dispersion * np.exp(step)) for step in (1e-4, -1e-4))
        return (up - down) * 1e4

    def terms(self, mean: Floats, dispersion: Floats) -> Terms:
        variance = self.variance(mean, dispersion)
        return Terms(
            self.log_density(mean, dispersion),
            self.score(mean, variance),
            mean * mean / variance,
            self.scale_score(mean, dispersion),
            1 - self.variance(mean, np.zeros(1)) / variance,
        )

    def constrained(self, mean: Floats) -> Floats:
        """The means, given anything that is known of several reports together."""
        return mean

    def constrained_slopes(self, mean: Floats, slopes: Sequence[Rows]) -> Sequence[Rows]:
        """Of the logs of those means, from the slopes of each series before the constraint."""
        return slopes

    def unconstrained_score(self, mean: Floats, score: Floats) -> Floats:
        return score

    def joint_terms(self, dispersion: Floats) -> tuple[Floats | float, Floats | float]:
        """What that knowledge adds to each report's log density, and to its slope in log s."""
        return 0.0, 0.0

    def conditioned(self, counts: Floats, variance: Floats) -> Floats:
        """Simulated reports, given that knowledge."""
        return counts

    def with_counts(self, counts: Floats) -> Self:
        return replace(self, counts=counts)


@dataclass(frozen=True, eq=False)
class Noise:
    """A likelihood p with wild reports: (1 - c) p(y | m, s²) + c p(y | m, 20).

    Both parts have the same mean, so a wild report is no evidence of a trend.
    """

    likelihood: Likelihood
    wild_chance: float

    @cached_property
    def _wild(self) -> Floats:
        return WILD_DISPERSION * self.likelihood.lengths

    @cached_property
    def _log_chances(self) -> tuple[Floats, Floats]:
        """Of a usual report, and of a wild one."""
        wild = np.log(self.wild_chance) - (self.likelihood.lengths - 1) / WILD_DAYS
        return np.log1p(-np.exp(wild)), wild

    def log_density(self, mean: Floats, dispersion: Floats) -> Floats:
        density = self.likelihood.log_density(mean, dispersion)
        if self.wild_chance:
            density = self._mixed(density, mean)[0]
        return density + self.likelihood.joint_terms(dispersion)[0]

    def _mixed(self, usual: Floats, mean: Floats) -> tuple[Floats, Floats]:
        """The log density, and the posterior chance that the report is not wild."""
        usual = usual + self._log_chances[0]
        wild = self.likelihood.log_density(mean, self._wild) + self._log_chances[1]
        high = np.maximum(usual, wild)
        own = np.exp(usual - high)
        both = own + np.exp(wild - high)
        return high + np.log(both), own / both

    def terms(self, mean: Floats, dispersion: Floats) -> Terms:
        density, score, information, scale_score, share = self.likelihood.terms(mean, dispersion)
        if self.wild_chance:
            density, usual = self._mixed(density, mean)
            variance, wild = self.likelihood.variance(mean, self._wild), 1 - usual
            score = usual * score + wild * self.likelihood.score(mean, variance)
            information = usual * information + wild * mean * mean / variance
            scale_score, share = usual * scale_score, usual * share
        joint, joint_score = self.likelihood.joint_terms(dispersion)
        return Terms(density + joint, score, information, scale_score + joint_score, share)

    def draw(self, rng: np.random.Generator, mean: Floats, dispersion: Floats) -> Floats:
        """None is wild: that is an allowance for faults, and no part of what is predicted."""
        counts = self.likelihood.draw(rng, mean, dispersion)
        return self.likelihood.conditioned(counts, self.likelihood.variance(mean, dispersion))

    def with_counts(self, counts: Floats) -> "Noise":
        return replace(self, likelihood=self.likelihood.with_counts(counts))


def likelihood_named(name: str) -> type[Likelihood]:
    return import_module(f"{__package__}.likelihoods.{name.replace('-', '_')}").LIKELIHOOD
