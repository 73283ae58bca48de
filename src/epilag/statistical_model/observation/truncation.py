"""Right truncation: the share of a series' last counts that has been reported so far."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epilag.arrays import Floats, Ints
from epilag.data.series import Unfinished
from epilag.statistical_model.numerics.normal_prior import NormalPrior
from epilag.statistical_model.numerics.rows import Rows
from epilag.statistical_model.observation.effect import Effect

# So many last days have an error of their own, beside that which all share.
OWN_DAYS = 7
# Counts that are revised down have a share above one, and this is the most that it can be.
MOST_SHARE = 10.0


@dataclass(frozen=True, eq=False)
class Truncation(Effect):
    """A share 1 / (1 + odds exp(e)), with the estimated odds of being late and normal errors e.

    It is no part of the future, so a forecast is one of final counts.
    """

    unfinished: Unfinished
    # The last day of each report, counted as in `Series`.
    end: Ints

    @cached_property
    def _odds_and_errors(self) -> tuple[Floats, Floats]:
        part, days = self.unfinished, len(self.unfinished.shares)
        own = np.eye(days)[:, -OWN_DAYS:] * part.own_sd
        errors = np.column_stack([np.full(days, part.common_sd), own])
        rows = np.clip(self.end - part.first, 0, days - 1)
        return (1 / np.array(part.shares)[rows] - 1) * (self.end >= part.first), errors[rows]

    @cached_property
    def prior(self) -> NormalPrior:
        return NormalPrior.standard(np.arange(self._odds_and_errors[1].shape[1]))

    @property
    def last_days(self) -> Floats:
        return np.full(len(self.prior), np.inf)

    def _late(self, own: Floats) -> Floats:
        odds, errors = self._odds_and_errors
        return odds * np.exp(np.clip(own @ errors.T, -20, 20))

    def logs(self, own: Floats) -> Floats:
        return -np.log(np.maximum(1 + self._late(own), 1 / MOST_SHARE))

    def slopes(self, own: Floats) -> Rows:
        late = self._late(own)
        slope = -late / np.maximum(1 + late, 1 / MOST_SHARE) * (1 + late > 1 / MOST_SHARE)
        return Rows.dense(self._odds_and_errors[1][None]).scaled(slope)
