"""Matching two solvers: each gets the cheapest setting that keeps the bound."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from epilag.arrays import Floats
from epilag.errors import EpilagError

BOUND = 1e-4
# jitcdde's relative tolerances, the loosest first.
TOLERANCES = [10 ** (-quarter / 4) for quarter in range(12, 37)]
Setting = TypeVar("Setting")


def error_of(curves: Floats, reference: Floats) -> float:
    """The largest error in any row, as a share of that row's peak."""
    return float((np.abs(curves - reference).max(axis=-1) / reference.max(axis=-1)).max())


def cheapest(
    settings: Iterable[Setting], solve: Callable[[Setting], Floats], reference: Floats
) -> tuple[Setting, float]:
    for setting in settings:
        if (error := error_of(solve(setting), reference)) <= BOUND:
            return setting, error
    raise EpilagError(f"no setting keeps the error under {BOUND:g} of the peak")
