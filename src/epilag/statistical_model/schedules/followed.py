"""A parameter that follows a dated series: its values, a factor on it, or people vaccinated."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epilag.arrays import Floats, Ints
from epilag.data.series import Series
from epilag.statistical_model.schedules.interface import Points, Schedule

# After its last entry, a series stays at the mean of this many last days.
HELD_DAYS = 7
# Those vaccinated before the model starts are moved over this many of its first days.
CATCH_UP_DAYS = 7
# The highest share of a population that a vaccine is taken to protect, so that its log is finite.
MOST_PROTECTED = 0.999


@dataclass(frozen=True, eq=False)
class Daily:
    """A series as one value a day. Days count from the first of the data."""

    first: int
    values: Floats

    @classmethod
    def of(cls, series: Series, first_day: int) -> "Daily":
        """A count is spread evenly over its days, and a gap is bridged by a straight line."""
        if not len(series):
            return cls(0, np.zeros(1))
        rates = series.count if series.level else series.count / series.days
        ends = np.column_stack([series.start, series.end]).ravel()
        days = np.arange(ends[0], ends[-1] + 1)
        return cls(int(ends[0]) - first_day, np.interp(days, ends, np.repeat(rates, 2)))

    @property
    def held(self) -> float:
        return float(self.values[-HELD_DAYS:].mean())

    @property
    def busiest_week(self) -> float:
        span = min(7, len(self.values))
        return float(np.convolve(self.values, np.full(span, 1 / span), mode="valid").max())

    def on(self, days: Ints, before: float | None = None) -> Floats:
        known = self.first + np.arange(len(self.values))
        return np.interp(days, known, self.values, left=before, right=self.held)

    @cached_property
    def _totals(self) -> Floats:
        return np.r_[0, np.cumsum(self.values)]

    def total_by(self, times: Floats) -> Floats:
        """The sum up to these times, where a day begins at its own number."""
        midnights = self.first + np.arange(len(self._totals))
        later = self.held * np.maximum(times - midnights[-1], 0)
        return np.interp(times, midnights, self._totals) + later


@dataclass(frozen=True, eq=False)
class Values(Schedule):
    parameter: str
    series: Daily
    # From the series to the parameter's unit.
    scale: float = 1.0
    # The value before the series begins, if not its first.
    opening: float | None = None
    is_listed = replaces = True

    @property
    def typical(self) -> float:
        return self.scale * float(self.series.values.mean())

    def daily(self, before: Floats, days: Ints, points: Points) -> Floats:
        return np.ones_like(before) * self.scale * self.series.on(days, self.opening)[:, None]


@dataclass(frozen=True, eq=False)
class Factor(Schedule):
    parameter: str
    series: Daily
    # The value of the series at which the parameter has its own.
    reference: float = 1.0
    # The row of a parameter that is the factor's exponent.
    power: int | None = None
    is_listed = True

    def daily(self, before: Floats, days: Ints, points: Points) -> Floats:
        factor = self.series.on(days)[:, None] / self.reference
        return before * (factor if self.power is None else factor ** points.values[self.power])


@dataclass(frozen=True, eq=False)
class Doses(Schedule):
    """People vaccinated a day, for a model that takes them as such."""

    parameter: str
    series: Daily
    days_per_unit: float
    # The row of the population's size.
    population: int | None
    is_listed = replaces = True

    def _vaccinated(self, days: Ints, lag: Floats, points: Points) -> Floats:
        """By each midnight. The model starts with nobody vaccinated, and soon catches up."""
        midnights = np.r_[days, days[-1] + 1][:, None]
        total = self.series.total_by(midnights - lag)
        if self.population is not None:
            total = np.minimum(total, points.values[self.population])
        # The first day's rate also stands for the model's past, so it takes no part of this.
        to_come = np.clip(1 - (midnights - days[0] - 1) / CATCH_UP_DAYS, 0, 1)
        return total - to_come * total[0]

    def daily(self, before: Floats, days: Ints, points: Points) -> Floats:
        vaccinated = self._vaccinated(days, np.zeros(before.shape[1]), points)
        return np.diff(vaccinated, axis=0) * self.days_per_unit


@dataclass(frozen=True, eq=False)
class Vaccination(Doses):
    """A rate at which the susceptible are protected, from the people vaccinated a day.

    Doses go to the unvaccinated whether or not they are immune, and protect some of them in full.
    So a share efficacy × coverage of those who would still be susceptible is protected.
    """

    # The rows of these parameters.
    efficacy: int
    lag: int

    def daily(self, before: Floats, days: Ints, points: Points) -> Floats:
        values = points.values
        coverage = self._vaccinated(days, values[self.lag], points) / values[self.population]
        protected = np.minimum(values[self.efficacy] * coverage, MOST_PROTECTED)
        return np.diff(-np.log1p(-protected), axis=0) * self.days_per_unit
