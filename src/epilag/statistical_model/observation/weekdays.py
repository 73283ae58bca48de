"""The weekly pattern of reporting, which drifts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import helmert

from epilag.arrays import Floats, Ints
from epilag.statistical_model.numerics.normal_prior import NormalPrior
from epilag.statistical_model.numerics.process import Process, knots_from
from epilag.statistical_model.numerics.rows import Rows
from epilag.statistical_model.numerics.scales import Drift, Scale
from epilag.statistical_model.observation.effect import Effect

KNOT_DAYS = 28
# A pattern needs three weeks of reports that are shorter than a week.
LEAST_REPORTS = 21
# The prior sd of the first log factors, and the prior of the sd of their change from knot to knot.
FIRST_SD, MEDIAN_CHANGE, DRIFTS = 0.3, 0.04, (Drift(0.8, 360, 84), Drift(0.5, 28, KNOT_DAYS))
# Six orthonormal directions in which seven log factors keep their sum.
CONTRASTS = helmert(7)


@dataclass(frozen=True, eq=False)
class Weekdays(Effect):
    """At each knot the factors are 7 softmax(w), and w takes a random walk from knot to knot.

    A report gets the mean factor of its days, so one of a whole week is left as it is.
    """

    start: Ints
    end: Ints
    # The day, counted as in `Series`, from which `start` and `end` count.
    first_day: int

    @cached_property
    def _process(self) -> Process:
        short = self.end[self.end - self.start < 6]
        return Process(knots_from(short[0], short[-1], KNOT_DAYS), np.inf)

    @cached_property
    def prior(self) -> NormalPrior:
        index = np.arange(6 * self._process.size)
        is_later = (index >= 6).astype(float)
        columns = np.column_stack([index, np.where(is_later, index - 6, index)])
        changes = Rows(columns, np.column_stack([np.ones(len(index)), -is_later])[None])
        scale = Scale(np.repeat(self._process.knots, 6), MEDIAN_CHANGE, DRIFTS, start=2.0)
        return NormalPrior(changes, scale, drifting=is_later, fixed=(1 - is_later) * FIRST_SD**2)

    @property
    def last_days(self) -> Floats:
        return np.repeat(self._process.last_days, 6)

    @cached_property
    def _weights(self) -> tuple[Ints, Floats]:
        """Each report's two knots, and the weight of each of their seven factors in it."""
        basis, lengths = self._process.basis((self.start + self.end) / 2), self.end - self.start + 1
        waits = (np.arange(7) - self.first_day - self.start[:, None]) % 7
        shares = np.ceil((lengths[:, None] - waits) / 7) / lengths[:, None]
        return basis.columns, basis.values[0][:, :, None] * shares[:, None]

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        knots, weights = self._weights
        columns = (7 * knots[:, :, None] + np.arange(7)).reshape(len(knots), -1)
        return Rows(columns, weights.reshape(1, *columns.shape)).matrix(7 * self._process.size)

    def factors(self, own: Floats) -> Floats:
        """By point, knot, and day number modulo 7."""
        raised = np.exp(np.clip(own.reshape(-1, 6) @ CONTRASTS, -30, 30))
        return (raised / (raised @ np.full(7, 1 / 7))[:, None]).reshape(len(own), -1, 7)

    def _of_reports(self, factors: Floats) -> Floats:
        return (self._matrix @ factors.reshape(len(factors), -1).T).T

    def logs(self, own: Floats) -> Floats:
        return np.log(self._of_reports(self.factors(own)))

    def slopes(self, own: Floats) -> Rows:
        (knots, weights), factors = self._weights, self.factors(own)
        # d f_i / d w = f_i (c_i - sum_j f_j c_j / 7), for the contrasts c.
        centred = CONTRASTS.T - (factors @ CONTRASTS.T / 7)[:, :, None]
        by_factor = (factors[..., None] * centred).transpose(1, 2, 0, 3).reshape(-1, 6 * len(own))
        sides = [(side @ by_factor).reshape(-1, len(own), 6) for side in self._sides]
        values = np.concatenate(sides, axis=2).transpose(1, 0, 2)
        columns = (6 * knots[:, :, None] + np.arange(6)).reshape(len(weights), -1)
        return Rows(columns, values / self._of_reports(factors)[..., None])

    @cached_property
    def _sides(self) -> list[sparse.csr_array]:
        """The parts of `_matrix` from the knot before each report, and from that after it."""
        (knots, weights), size = self._weights, 7 * self._process.size
        return [
            Rows(7 * knots[:, [side]] + np.arange(7), weights[None, :, side]).matrix(size)
            for side in (0, 1)
        ]

    def gradient(self, own: Floats, scores: Floats) -> Floats:
        factors = self.factors(own)
        pull = ((scores / self._of_reports(factors)) @ self._matrix).reshape(-1, 7)
        pull, factors = pull * factors.reshape(-1, 7), factors.reshape(-1, 7)
        pull -= factors * (pull @ np.full(7, 1 / 7))[:, None]
        return (pull @ CONTRASTS.T).reshape(own.shape)

    def future_logs(
        self, own: Floats, log_scales: Floats, days: Floats, rng: np.random.Generator
    ) -> Floats:
        return np.log(self.factors(own[:, -6:])[:, 0, (self.first_day + days.astype(int)) % 7])
