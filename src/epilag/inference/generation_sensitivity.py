"""R0 and the latest Rt, were the generation time shorter or longer and the growth the same."""

from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from epilag.arrays import Floats
from epilag.errors import EpilagError
from epilag.inference.interval_results import IntervalResults

FACTORS = 0.7, 1.3


def stretched(number: float, generation: Floats, factor: float) -> float:
    """The reproduction number with the same growth rate, by the equation of Euler and Lotka.

    `generation` holds the generation time's weights on 0, 1, 2... days.
    """
    days = np.arange(len(generation))

    def log_number(growth: float) -> float:
        return -logsumexp(-growth * days, b=generation / generation.sum())

    if not (number > 0 and log_number(-20) < np.log(number) < log_number(20)):
        return np.nan
    return float(
        np.exp(log_number(factor * brentq(lambda r: log_number(r) - np.log(number), -20, 20)))
    )


def with_other_generation_times(evidence: IntervalResults) -> list[dict[str, Any]]:
    quantities, epidemic = evidence.quantities, evidence.quantities.epidemic
    if not quantities.has_reproduction:
        return []
    try:
        generation = epidemic.solver.generation_weights(epidemic.space.values(evidence.fit.x[None]))
    except EpilagError:
        # A model whose infections cannot be prescribed.
        return []
    mean = float(generation @ np.arange(len(generation)))
    leading = evidence.intervals.get(evidence.leading_method, evidence.fisher)
    estimates = dict(zip(quantities.names, leading.estimate, strict=False))
    if quantities.lack_of_r0:
        del estimates["R0"]
    return [
        {"factor": factor, "generation_time": factor * mean}
        | {
            name: stretched(estimates.get(name, np.nan), generation, factor)
            for name in ("R0", "Rt")
        }
        for factor in FACTORS
    ]
