"""The fit: from a problem to a point estimate, with the noise and smoothness that go with it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri, stdtrit

from epilag.arrays import Floats
from epilag.inference.fitting.objective import Objective, build_objective
from epilag.inference.observation.noise import Noise
from epilag.statistical_model.problem import Problem


@dataclass(frozen=True, eq=False)
class Fit:
    problem: Problem
    # The weighted least-squares estimate, from the smoothed counts.
    x: Floats
    # The maximum of the raw counts' likelihood, where profiles and samplers start.
    mode: Floats
    noise: tuple[Noise, ...]
    converged: bool
    # The cost at which each start ended, in ascending order.
    start_costs: tuple[float, ...]
    # The solver's estimated error, as a share of each series' peak.
    solver_error: float

    @cached_property
    def smoothed(self) -> Objective:
        return build_objective(self.problem, self.noise, smoothed=True)

    @cached_property
    def raw(self) -> Objective:
        return build_objective(self.problem, self.noise, smoothed=False)

    @cached_property
    def unit_sizes(self) -> Floats:
        return self.problem.observations.unit_sizes(self.noise)

    def sizes(self, overdispersion: Floats) -> Floats:
        """The negative binomial size of each report, from one value a series on the last axis."""
        return self.unit_sizes / overdispersion[..., self.problem.observations.owner]

    def small_sample_factor(self, level: float) -> Floats:
        """For each report, the factor on its variance that turns normal limits into Student's."""
        tail = (1 + level) / 2
        ratio = stdtrit(np.array([part.freedom for part in self.noise]), tail) / ndtri(tail)
        return ratio[self.problem.observations.owner] ** 2

    def likelihood(self, level: float) -> Objective:
        """The raw counts' objective, discounted for the noise having been estimated too."""
        return replace(self.raw, weight=self.raw.weight / self.small_sample_factor(level))


def random_stream(seed: int, purpose: str, *indices: int) -> np.random.Generator:
    """A generator of its own for each piece of work, however the work is shared out."""
    return np.random.default_rng([seed, int.from_bytes(purpose.encode()), *indices])
