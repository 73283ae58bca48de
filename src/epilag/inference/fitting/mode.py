"""The maximum of the raw counts' likelihood, with the priors and with the exact prior on Rt."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epilag.arrays import Floats, Ints
from epilag.inference.fitting.batch_least_squares import LeastSquares, minimize_batch
from epilag.inference.fitting.objective import Objective, build_objective
from epilag.inference.observation.noise import Noise
from epilag.statistical_model.latent.random_walk import VaryingTransmission
from epilag.statistical_model.problem import Problem


@dataclass(frozen=True)
class Tuning:
    problem: Problem
    noise: tuple[Noise, ...]
    mode: Floats
    converged: bool = False

    def with_curve(self, **changes: Any) -> "Tuning":
        """With other settings of the varying transmission, if there is one."""
        if (curve := self.problem.epidemic.curve) is None:
            return self
        return replace(self, problem=self.problem.with_transmission(replace(curve, **changes)))


@dataclass(frozen=True)
class _ExactWalk:
    """An objective without the linear form of the random walk, and the walk as it is."""

    rest: Objective
    curve: VaryingTransmission

    def cost(self, x: Floats, lanes: Ints) -> Floats:
        changes = np.array([self.curve.renewal.changes(own) for own in x[:, -self.curve.size :]])
        return self.rest.cost(x) + np.nan_to_num(
            changes**2 @ (1 / self.curve.variances), nan=np.inf
        )

    def normal_equations(self, x: Floats, lanes: Ints) -> tuple[Floats, Floats]:
        (gradient, hessian), own = self.rest.normal_equations(x), slice(-self.curve.size, None)
        for lane, point in enumerate(x):
            pull, precision = self.curve.renewal.normal_equations(point[own], self.curve.variances)
            gradient[lane, own] += pull
            hessian[lane, own, own] += precision
        return gradient, hessian


def at_mode(tuning: Tuning) -> Tuning:
    """Move to the mode for these settings, and make the prior on Rt linear there."""
    problem, curve = tuning.problem, tuning.problem.epidemic.curve
    objective = build_objective(problem, tuning.noise, smoothed=False)
    system: LeastSquares = objective
    if curve:
        priors = slice(-curve.size)
        rest = replace(
            objective, penalty=objective.penalty[priors], targets=objective.targets[:, priors]
        )
        system = _ExactWalk(rest, curve)
    found = minimize_batch(system, tuning.mode[None], problem.box)
    tuning = replace(tuning, mode=found.x[0], converged=bool(found.converged[0]))
    return tuning.with_curve(anchor=found.x[0, problem.epidemic.first_coefficient :])
