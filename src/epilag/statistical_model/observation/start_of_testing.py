"""The first cases of an epidemic, which say more of imports and of testing than of transmission."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epilag.arrays import Floats
from epilag.statistical_model.numerics.normal_prior import NormalPrior
from epilag.statistical_model.numerics.process import Process, knots_from
from epilag.statistical_model.numerics.rows import Rows
from epilag.statistical_model.numerics.scales import Scale
from epilag.statistical_model.observation.effect import Effect

# The first cases are this many, or this share of those of the first months if that is much less.
FIRST_CASES, FIRST_SHARE, FIRST_DAYS = 100, 0.05, 90
# Those months begin at about this many cases.
LEAST_CASES = 12
# The sd of a day's change in the log of the share reported, before there has been a case.
DAILY_SD, KNOT_DAYS = 0.5, 2
# After this multiple of the first cases, that sd is too small to matter.
SETTLED = 8


def passed(total: Floats, half: float) -> Floats:
    """Rises smoothly from 0 to 1 as the total passes `half`."""
    return 1 - 1 / (1 + (total / half) ** 3)


def first_cases(counts: Floats, lengths: Floats | float = 1.0) -> float:
    age = np.cumsum(passed(np.cumsum(counts), LEAST_CASES) * lengths)
    early = max(float(counts @ np.exp(-((age / FIRST_DAYS) ** 8))), 1.0)
    return float((FIRST_CASES**-2 + (FIRST_SHARE * early) ** -2) ** -0.5)


@dataclass(frozen=True, eq=False)
class StartOfTesting(Effect):
    """A factor exp(u(t)) on the share reported, where u is a random walk that ends at zero.

    Its daily sd is DAILY_SD / (1 + (C(t) / first cases)²), with C the cases so far.
    """

    # The middle of each report.
    days: Floats
    counts: Floats
    lengths: Floats

    @cached_property
    def _multiples(self) -> Floats:
        return np.cumsum(self.counts) / first_cases(self.counts, self.lengths)

    @cached_property
    def _process(self) -> Process:
        """The last knot has no coordinate."""
        last = self.days[min(int(np.sum(self._multiples < SETTLED)), len(self.days) - 1)]
        return Process(knots_from(self.days[0], last, KNOT_DAYS), np.inf)

    @cached_property
    def prior(self) -> NormalPrior:
        knots = self._process.knots
        index, multiples = (
            np.arange(len(knots) - 1),
            np.interp(knots[1:], self.days, self._multiples),
        )
        values = np.tile([1.0, -1.0], (1, len(index), 1))
        changes = self._without_last(Rows(np.column_stack([index, index + 1]), values))
        variances = KNOT_DAYS * (DAILY_SD / (1 + multiples**2)) ** 2
        return NormalPrior(changes, Scale(knots[:-1]), drifting=0.0, fixed=variances)

    def _without_last(self, rows: Rows) -> Rows:
        last = self._process.size - 1
        return Rows(np.minimum(rows.columns, last - 1), rows.values * (rows.columns < last))

    @property
    def last_days(self) -> Floats:
        # The rows of all later reports name the last coordinate, with a weight of zero.
        return np.r_[self._process.knots[1:-1], np.inf]

    @cached_property
    def _basis(self) -> Rows:
        return self._without_last(self._process.basis(self.days))

    def logs(self, own: Floats) -> Floats:
        return self._basis.evaluate(own)

    def slopes(self, own: Floats) -> Rows:
        return self._basis
