"""The days on which the data speak of Rt, and those from which R0 is taken."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epilag.arrays import Bools, Floats, Ints
from epilag.errors import EpilagError
from epilag.inference.fitting.fit import Fit
from epilag.inference.quantities.curves import Curves
from epilag.statistical_model.observation.sources import DelayedObservation

ESTIMATED, PARTIAL, TOO_FEW = "estimated", "partial", "too-few-cases"
# Rt is given until less than this share of a day's infections can have been reported.
LEAST_SHOWN = 0.05
# Rt needs this many cases among the possible infectors (after Cori et al. 2013), who are those of
# the last two generations, or of the last two weeks if that is longer.
LEAST_CASES, LEAST_DAYS = 12, 14
# The first cases are mostly imports and the start of testing, so R0 waits for this many, or for
# this share of a small outbreak.
OPENING_CASES, OPENING_SHARE = 100, 0.05
# Growth is sustained if it multiplies the infections by this much, over this many generations or
# from the first day on.
SUSTAINED_RISE, SUSTAINED_GENERATIONS = 3.0, 2
# A series opens in mid-epidemic if its first generation has OPENING_CASES, and also either this
# share of the rate at the first peak or this many cases a day for each person.
LATE_SHARE_OF_PEAK, LATE_RATE = 0.1, 1e-5


@dataclass(frozen=True)
class Opening:
    """The days of infection over which transmission is averaged."""

    days: Ints
    # Why that is no R0, as a clause. Empty if it is one.
    lack: str = ""


class Days:
    """Days count from the first of the data, and those of infection can come before it."""

    def __init__(self, fit: Fit) -> None:
        self.fit, self.epidemic = fit, fit.problem.epidemic
        self.main, self.curve = self.epidemic.observed[0], self.epidemic.curve

    def _shown(self, days: Ints) -> Floats:
        """The share of each day's infections that the quickest series of events has shown."""
        observations, shares = self.fit.problem.observations, []
        for index, (part, series) in enumerate(
            zip(self.epidemic.observed, observations.series.values(), strict=True)
        ):
            if index == 0 or part.is_plain_delay:
                last = series.end[-1] - observations.first_day
                shown = part.response.cdf(last - days)
                if index in self.epidemic.completeness:
                    missing = 1 - np.minimum(self.epidemic.completeness[index][: last + 1], 1)
                    ages = np.arange(-1, last + 1) - days[:, None]
                    shown = shown - np.diff(part.response.cdf(ages)) @ missing
                shares.append(shown)
        return np.max(shares, axis=0)

    @cached_property
    def listed(self) -> Ints:
        is_delayed = isinstance(self.main, DelayedObservation)
        first = -min(self.main.response.median, self.epidemic.lead_in) if is_delayed else 0
        days = np.arange(first, self.epidemic.days)
        return days[: max(np.count_nonzero(self._shown(days) >= LEAST_SHOWN), 1)]

    @cached_property
    def _curves(self) -> Curves:
        return Curves(self.epidemic, self.fit.x[None], self.epidemic.days)

    @cached_property
    def _cases(self) -> Floats:
        """The infections of each listed day that are, or will be, in the main series."""
        infections = self.epidemic.solver.infections(self._curves.solved)[:, 0]
        share = self.main.scale.share_and_lag(self._curves.values)[0][0]
        # People in a state are counted on each of the days that they spend there.
        weights = self.main.response.weights
        once = weights.max() / weights.sum() if self.main.response.level else 1.0
        if self.curve:
            reported_on = np.clip(self.listed + self.main.response.median, 0, self.curve.days - 1)
            counted = self.curve.counted / self.epidemic.completeness.get(0, 1)
            share = share * counted[reported_on]
        return infections[self.listed + self.epidemic.lead_in] * share * once

    @cached_property
    def status(self) -> np.ndarray:
        status = np.where(self._shown(self.listed) >= 0.5 - 1e-9, ESTIMATED, PARTIAL).astype(object)
        if self.curve:
            imported = self.curve.background[self.listed + self.epidemic.lead_in]
            span = max(2 * self.curve.generation.median, LEAST_DAYS)
            recent = np.convolve(self._cases + imported, np.ones(span))[: len(self.listed)]
            status[recent < LEAST_CASES] = TOO_FEW
        return status

    @cached_property
    def latest(self) -> int | None:
        """The last day whose Rt can be quoted."""
        estimated = self.listed[self.status == ESTIMATED]
        return int(estimated[-1]) if len(estimated) else None

    @property
    def highest_rt(self) -> float:
        return float(self._curves.rt(self.listed)[self.status == ESTIMATED].max(initial=0))

    @cached_property
    def opening(self) -> Opening:
        options = self.fit.problem.options
        if options.r0_window:
            return Opening(self._asked_for(*options.r0_window))
        total = np.cumsum(self._cases)
        is_shown = self._shown(self.listed) >= 0.5 - 1e-9
        is_ready = (total >= min(OPENING_CASES, OPENING_SHARE * total[-1])) & is_shown
        is_growing = self._curves.rt(self.listed)[:, 0] > 1
        for first, end in _runs(is_growing & is_shown):
            ready = first + np.flatnonzero(is_ready[first:end])
            if len(ready) and self._is_sustained(first, end):
                return Opening(self._window(ready[0], end), self._lateness(first, end))
        first = int(np.argmax(is_ready))
        lack = self._lateness(0, 1) or "the counts show no sustained growth"
        return Opening(self._window(first, len(self.listed)), lack)

    def _is_sustained(self, first: int, end: int) -> bool:
        assert self.curve
        is_long = not first or end - first >= SUSTAINED_GENERATIONS * self.curve.generation.median
        return is_long and self._cases[first:end].max() >= SUSTAINED_RISE * self._cases[first]

    def _asked_for(self, first: int, last: int) -> Ints:
        observations, shown = (
            self.fit.problem.observations,
            self.listed[self._shown(self.listed) > 0.49],
        )
        days = np.arange(first, last + 1) - observations.first_day
        if not np.isin(days, shown).all():
            ends = [
                observations.main.label(observations.first_day + day)
                for day in self.listed[[0, len(shown) - 1]]
            ]
            raise EpilagError(
                f"the reports show the infections of {ends[0]} to {ends[1]} only; give an "
                "--r0-window within these days"
            )
        return days

    def _window(self, first: int, end: int) -> Ints:
        """It ends with the growth, or before a step."""
        assert self.curve
        days = self.listed[first : min(first + (self.fit.problem.options.opening_days or 7), end)]
        for step in self.curve.steps:
            if (
                self.listed[0] < (stop := step.quantile(0.025)) <= days[-1]
                and step.day > days[0] - 2
            ):
                return np.arange(max(min(days[0], stop - 3), self.listed[0]), stop)
        return days

    def _lateness(self, first: int, end: int) -> str:
        """Why the growth over these entries of `listed` is not that of a new epidemic."""
        assert self.curve
        cases, name = self._cases, self.epidemic.model.roles.get("population")
        people = self._curves.values[self.epidemic.space.row(name), 0] if name else np.inf
        # Where listed days begin with the data, their infections are those of later reports.
        opening = cases[: max(self.curve.generation.median, 1)]
        rate = (
            self.fit.raw.prediction.mean(self.fit.x[None])[0, 0]
            / self.fit.problem.observations.lengths[0]
        )
        rate = min(rate, opening.mean())
        is_high = rate >= min(LATE_SHARE_OF_PEAK * cases[:end].max(), LATE_RATE * people)
        if rate * len(opening) >= OPENING_CASES and is_high:
            return "the series opens in mid-epidemic"
        if cases[:first].sum() >= OPENING_CASES:
            return "the first sustained growth comes after many earlier cases"
        return ""


def _runs(flags: Bools) -> list[tuple[int, int]]:
    """The first index and the end of each run of true values."""
    edges = np.flatnonzero(np.diff(np.r_[0, flags, 0]))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
