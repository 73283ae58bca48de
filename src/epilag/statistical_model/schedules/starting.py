"""A parameter that is zero before a day."""

from dataclasses import dataclass

from epilag.arrays import Floats, Ints
from epilag.statistical_model.schedules.interface import Points, Schedule


@dataclass(frozen=True)
class Starting(Schedule):
    parameter: str
    day: int

    def daily(self, before: Floats, days: Ints, points: Points) -> Floats:
        return before * (days >= self.day)[:, None]
