"""The daily changes in log Rt that a curve of infections implies, by the renewal equation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epilag.arrays import Floats, Ints
from epilag.statistical_model.numerics.convolution import banded_products, convolved_slopes
from epilag.statistical_model.numerics.spline import Spline

MAX_LOG = 200.0


@dataclass(frozen=True, eq=False)
class Renewal:
    """Rt is a day's infections over the earlier ones, weighted by the generation time."""

    spline: Spline
    generation: Floats
    first_day: int
    # For each day from the first, what infections that are not on the curve add to that sum.
    background: Floats

    @cached_property
    def _basis(self) -> tuple[Ints, Floats]:
        days = np.arange(1 - len(self.generation), len(self.background)) + self.first_day
        return self.spline.local_basis(days.astype(float) + 0.5)

    def _terms(self, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """The changes, the infections and the weighted sums."""
        columns, basis = self._basis
        logs = np.sum(basis * coefficients[columns[:, None] + np.arange(4)], axis=1)
        rates = np.exp(np.clip(logs, -MAX_LOG, MAX_LOG))
        pressure = np.convolve(rates, self.generation, mode="valid") + self.background
        return np.diff(logs[-len(pressure) :] - np.log(pressure)), rates, pressure

    def changes(self, coefficients: Floats) -> Floats:
        """From each day to the next."""
        return self._terms(coefficients)[0]

    def linearize(self, coefficients: Floats) -> tuple[Floats, Floats, Ints]:
        """The changes, their slopes in the coefficients, and the span of each row of slopes."""
        (columns, basis), days = self._basis, len(self.background)
        changes, rates, pressure = self._terms(coefficients)
        slopes, spans = np.zeros((days, self.spline.size)), np.empty((days, 2), dtype=np.int64)
        convolved_slopes(rates, columns, basis, self.generation, slopes, spans)
        slopes /= -pressure[:, None]
        slopes[np.arange(days)[:, None], columns[-days:, None] + np.arange(4)] += basis[-days:]
        return changes, np.diff(slopes, axis=0), np.column_stack([spans[:-1, 0], spans[1:, 1]])

    def normal_equations(self, coefficients: Floats, variances: Floats) -> tuple[Floats, Floats]:
        changes, slopes, spans = self.linearize(coefficients)
        return banded_products(slopes, spans, 0, 1 / variances, changes)
