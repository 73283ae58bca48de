"""The form of every prior on coordinates: independent normal rows, whose sd may drift."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from epilag.arrays import Floats, Ints
from epilag.statistical_model.numerics.rows import Pullback, Rows
from epilag.statistical_model.numerics.scales import Scale


class Innovations(Protocol):
    def evaluate(self, x: Floats) -> Floats: ...

    def slopes(self, x: Floats) -> Rows: ...

    def with_pullback(self, x: Floats) -> tuple[Floats, Pullback]: ...


@dataclass(frozen=True, eq=False)
class NormalPrior:
    """With 1 / q = 1 / s² + 1 / most² and v = drifting q + fixed, each row d has the log density

    -(d + bias log(1 + q) / 2)² / (2 v) - freedom log(v) / 2.
    """

    innovations: Innovations
    scale: Scale
    drifting: Floats | float = 1.0
    fixed: Floats | float = 0.0
    # Below one where there are more rows than coordinates.
    freedom: Floats | float = 1.0
    # Lowers the mean of a log factor by about half its variance, so that the factor averages one.
    bias: Floats | float = 0.0
    # Zero for a prior that holds its rows down only where they are positive.
    floor: float = -np.inf
    most: float = np.inf

    @classmethod
    def standard(cls, columns: Ints) -> "NormalPrior":
        return cls(Rows.identity(columns), Scale(np.zeros(len(columns))))

    def __len__(self) -> int:
        return len(self.scale.days)

    def sd(self, log_scales: Floats) -> Floats:
        """The root of q."""
        return (np.exp(-2 * log_scales) + self.most**-2) ** -0.5
