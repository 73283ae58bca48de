"""The days of the first growth, over which transmission is averaged for R0.

Day t has the weight a(t) max(r(t), 0) exp(-(E(t) / RISE)²). Here r is the growth rate, a is the
degree to which the epidemic is established, and E is the sum of a |r| so far. So the weights open
and close gradually, and depend on the first months alone.
"""

from functools import cached_property

import numpy as np

from epilag.arrays import Floats, Ints
from epilag.errors import EpilagError
from epilag.inference.quantities.days import Days
from epilag.statistical_model.observation.start_of_testing import first_cases, passed

# An epidemic is half established at this multiple of its first cases, or at the second where the
# series does not depend on how testing began.
ESTABLISHED_WITH_TESTS, ESTABLISHED = 2.0, 1.0
# It also needs about this many cases in a generation, which sporadic imports do not have.
CASES_A_GENERATION = 10
# In natural logs of the infections.
RISE = 1.5
# The share of the weight that is left out at each end.
TAIL = 0.025
# Growth is sustained if it multiplies the infections by this much, over this many generations or
# from the first day on.
SUSTAINED_RISE, SUSTAINED_GENERATIONS = 3.0, 2
# A series opens in mid-epidemic if its first generation has MANY_CASES, and also either this
# share of the rate at the first peak or this many cases a day for each person.
MANY_CASES, LATE_SHARE_OF_PEAK, LATE_RATE = 100, 0.1, 1e-5


class R0Window:
    """Arrays are over the listed days of infection on which half of the infections have shown."""

    def __init__(self, days: Days) -> None:
        assert days.curve
        self.fit, self.curve, self.options = days.fit, days.curve, days.fit.problem.options
        shown = max(np.count_nonzero(days.shown(days.listed) >= 0.5 - 1e-9), 1)
        self.listed, self.cases = days.listed[:shown], days.cases[:shown]
        self.rt, self.growth = (f(self.listed)[:, 0] for f in (days.curves.rt, days.curves.growth))
        name = days.epidemic.model.roles.get("population")
        self.people = days.curves.values[days.epidemic.space.row(name), 0] if name else np.inf

    @cached_property
    def _all_weights(self) -> Floats:
        if self.options.r0_window:
            return self._asked_for(*self.options.r0_window)
        multiple = ESTABLISHED_WITH_TESTS if self.fit.problem.follows_testing else ESTABLISHED
        established = passed(np.cumsum(self.cases), multiple * first_cases(self.cases))
        established *= passed(self.cases * self.curve.generation.mean, CASES_A_GENERATION)
        spent = np.cumsum(established * np.abs(self.growth))
        for step in self.curve.steps:
            # A step in an established epidemic ends its first growth.
            is_after = np.interp(self.listed, step.days, np.cumsum(step.chances), left=0)
            spent += 20 * RISE * is_after * np.interp(step.day, self.listed, established)
        weights = established * np.maximum(self.growth, 1e-9) * np.exp(-((spent / RISE) ** 2))
        shares = np.cumsum(weights) / weights.sum()
        if self.options.opening_days:
            since = self.listed - self.listed[np.argmax(shares >= 4 * TAIL)]
            return ((since >= 0) & (since < self.options.opening_days)).astype(float)
        return np.diff(np.clip(shares, TAIL, 1 - TAIL), prepend=TAIL)

    @cached_property
    def rows(self) -> slice:
        first, last = np.flatnonzero(self._all_weights)[[0, -1]]
        return slice(first, last + 1)

    @property
    def days(self) -> Ints:
        return self.listed[self.rows]

    @cached_property
    def weights(self) -> Floats:
        return self._all_weights[self.rows] / self._all_weights.sum()

    def _asked_for(self, first: int, last: int) -> Floats:
        observations = self.fit.problem.observations
        days = self.listed + observations.first_day
        if first < days[0] or last > days[-1]:
            ends = [observations.main.label(day) for day in days[[0, -1]]]
            raise EpilagError(
                f"the reports show the infections of {ends[0]} to {ends[1]} only; give an "
                "--r0-window within these days"
            )
        return ((days >= first) & (days <= last)).astype(float)

    @cached_property
    def first_growth(self) -> slice:
        """The run of days with Rt above one that holds most of the weight."""
        edges = np.flatnonzero(np.diff(np.r_[0, self.rt > 1, 0])).reshape(-1, 2)
        runs = [slice(first, end) for first, end in edges]
        return max(runs, key=lambda run: self._all_weights[run].sum(), default=slice(0, 1))

    @cached_property
    def reason_for_none(self) -> str:
        """Why these days give no R0, as a clause. Empty if they give one."""
        if self.options.r0_window:
            return ""
        run, cases, generation = self.first_growth, self.cases, max(self.curve.generation.median, 1)
        is_long = not run.start or run.stop - run.start >= SUSTAINED_GENERATIONS * generation
        is_sustained = is_long and cases[run].max() >= SUSTAINED_RISE * cases[run.start]
        # Where listed days begin with the data, their infections are those of later reports.
        observations = self.fit.problem.observations
        first_report = self.fit.expected[0] / observations.lengths[0] / observations.exposure(0)[0]
        rate = min(first_report, cases[:generation].mean())
        peak = cases[: run.stop if is_sustained else 1].max()
        if rate * generation >= MANY_CASES and rate >= min(
            LATE_SHARE_OF_PEAK * peak, LATE_RATE * self.people
        ):
            return "the series opens in mid-epidemic"
        if not is_sustained:
            return "the counts show no sustained growth"
        if cases[: run.start].sum() >= MANY_CASES:
            return "the first sustained growth comes after many earlier cases"
        return ""
