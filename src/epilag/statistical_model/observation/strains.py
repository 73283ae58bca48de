"""The model's infections shared among strains, by the renewal equation.

A strain's share of a day's infections is in proportion to its advantage times its own earlier
infections, weighted by its generation time. All draw on the same susceptible people.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numba
import numpy as np
import sympy

from epilag.arrays import Floats, Ints
from epilag.data.series import Series
from epilag.models.expressions import symbol
from epilag.models.groups.parameters import in_group
from epilag.models.values import vectorize
from epilag.statistical_model.numerics.convolution import convolve
from epilag.statistical_model.numerics.delays import gamma_reach, gamma_weights
from epilag.statistical_model.numerics.solving import Solved, Solver
from epilag.statistical_model.observation.sources import Observation
from epilag.statistical_model.options import Period
from epilag.statistical_model.parameters.strata import ADVANTAGE, ODDS

# Rounds in which the opening shares are moved until each strain has its odds on its own day.
AIMING_ROUNDS, MAX_LOG_ODDS = 3, 300.0
SLOWEST = 1.5


@dataclass(frozen=True, eq=False)
class Strains:
    """The first strain is the one that the others are measured against."""

    main: Observation
    solver: Solver
    typical: Floats
    samples: Mapping[str, Series]
    own_times: Mapping[str, Period]
    # The day, counted as in `Series`, with which a solution begins.
    first_day: int

    @cached_property
    def _best_known(self) -> Ints:
        """For each strain, the day of infection on which its odds depend least on its advantage."""
        days: list[float] = []
        for sample in self.samples.values():
            assert sample.out_of is not None
            information: Floats = sample.count * (1 - sample.count / sample.out_of) + 1e-9
            days.append(float(np.average((sample.start + sample.end) / 2, weights=information)))
        infected = np.array(days) - self.main.response.median - self.first_day
        return np.rint(infected).clip(0).astype(np.int64)

    @cached_property
    def _usual_time(self) -> tuple[float, float]:
        weights = self.solver.generation_weights(self.typical)
        days = np.arange(len(weights))
        mean = float(weights @ days)
        variance = float(weights @ (days - mean) ** 2)
        return mean, max(variance - 1 / 6, 0) ** 0.5

    @cached_property
    def _time(self) -> Callable[[Floats], Floats]:
        model, name = self.solver.model, "generation_time"
        time = symbol(name) if name in model.parameters else sympy.Integer(1)
        time = model.steady(model.derived[name][0]) if name in model.derived else time
        return vectorize(list(model.parameters), [time])

    def _generation_weights(self, values: Floats) -> Floats:
        """By lag and point: the model's, and then each strain's."""
        mean, sd = self._usual_time
        times = [(SLOWEST * mean, sd), *((own.mean, own.sd) for own in self.own_times.values())]
        length = max(gamma_reach(*each) for each in times)
        usual = gamma_weights(
            mean * self._time(values)[0] / self._time(self.typical)[0], sd, length
        )
        own = {
            label: gamma_weights(np.array([time.mean]), time.sd, length) * np.ones_like(usual)
            for label, time in self.own_times.items()
        }
        return np.array([usual, *(own.get(label, usual) for label in self.samples)])

    def _of_each(self, name: str, values: Floats) -> Floats:
        rows = [self.solver.row(in_group(name, label)) for label in list(self.samples)[1:]]
        return np.concatenate([np.ones_like(values[:1]), values[rows]])

    def course(self, solved: Solved, values: Floats) -> tuple[Floats, Floats]:
        """By strain, day and point: its share of the infections, and its Rt over that of all."""
        infections = np.maximum(self.solver.infections(solved), 1e-100)
        advantages, weights = self._of_each(ADVANTAGE, values), self._generation_weights(values)
        days = np.minimum(self._best_known, len(infections) - 1)
        wanted = np.log(self._of_each(ODDS, values))
        opening = wanted - np.log(advantages) * days[:, None] / self._usual_time[0]
        for _ in range(AIMING_ROUNDS):
            early = infections[: days.max() + 1]
            shares = _shared(early, weights[1:], advantages, _from_logs(opening))[0]
            for strain, day in list(enumerate(days))[1:]:
                others = np.delete(shares[:, day], strain, axis=0).sum(axis=0)
                with np.errstate(all="ignore"):
                    miss = wanted[strain] - np.log(shares[strain, day] / others)
                opening[strain] += np.clip(miss, -MAX_LOG_ODDS, MAX_LOG_ODDS)
        shares, pressure = _shared(infections, weights[1:], advantages, _from_logs(opening))
        return shares, advantages[:, None] * convolve(infections, weights[0]) / pressure

    def reports(
        self, solver: Solver, solved: Solved, values: Floats, schedule: Mapping[str, Floats]
    ) -> Floats:
        infections = self.course(solved, values)[0] * np.maximum(solver.infections(solved), 1e-100)
        typed = np.array([convolve(own, self.main.response.weights[:, None]) for own in infections])
        return typed / typed.sum(axis=0) * self.main.daily(solver, solved, values, schedule)


def _from_logs(logs: Floats) -> Floats:
    odds = np.exp(np.clip(logs, -MAX_LOG_ODDS, MAX_LOG_ODDS))
    return odds / odds.sum(axis=0)


@numba.njit(cache=True, fastmath={"contract"}, error_model="numpy")
def _shared(
    infections: Floats, weights: Floats, advantages: Floats, opening: Floats
) -> tuple[Floats, Floats]:
    """The shares, and the sum to which they are in proportion. Before day 0 nothing changes."""
    strains, lanes = opening.shape
    shares, totals = np.empty((strains, len(infections), lanes)), np.zeros(infections.shape)
    earlier = np.empty((strains, lanes))
    for day in range(len(infections)):
        shares[:, day] = shares[:, day - 1] if day else opening
        earlier[:] = 0
        for strain in range(strains):
            for back in range(1, weights.shape[1]):
                then = max(day - back, 0)
                for lane in range(lanes):
                    infected = shares[strain, then, lane] * infections[then, lane]
                    earlier[strain, lane] += weights[strain, back, lane] * infected
        # Some infect on the day of their own infection, so the day's shares are found twice.
        for _ in range(2):
            totals[day] = 0
            for strain in range(strains):
                for lane in range(lanes):
                    today = shares[strain, day, lane] * infections[day, lane]
                    pressure = earlier[strain, lane] + weights[strain, 0, lane] * today
                    shares[strain, day, lane] = advantages[strain, lane] * pressure
                    totals[day, lane] += shares[strain, day, lane]
            for strain in range(strains):
                for lane in range(lanes):
                    shares[strain, day, lane] /= totals[day, lane]
    return shares, totals
