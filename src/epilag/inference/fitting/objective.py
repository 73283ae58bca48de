"""The weighted sum of squares that every fit minimises.

Weighing each residual by the variance that the model itself predicts, and repeating until the
weights settle, ends at the minimum of the deviance. So the residuals here are deviance residuals
and no outer loop is needed. On raw counts the same sum is the negative binomial likelihood.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epilag.arrays import Floats, Ints
from epilag.inference.observation.noise import Noise, deviance, variance
from epilag.statistical_model.expected import Prediction
from epilag.statistical_model.problem import Problem


@dataclass(frozen=True, eq=False)
class Objective:
    """One problem for each row of `counts` and `targets`; a single row serves every lane."""

    prediction: Prediction
    counts: Floats
    size: Floats
    # Below one for correlated reports, which say less than their number suggests.
    weight: Floats
    # Priors and smoothness: `penalty @ x - target` is standard normal.
    penalty: Floats
    targets: Floats
    observed_weights: bool = False

    def _data(self, lanes: Ints | None) -> tuple[Floats, Floats]:
        if len(self.counts) == 1:
            return self.counts, self.targets
        return self.counts[lanes], self.targets[lanes]

    def spread(self, counts: Floats, mean: Floats) -> Floats:
        """The variance by which each residual is weighed."""
        if self.observed_weights:
            return np.broadcast_to(np.maximum(counts, 1) / self.weight, mean.shape)
        return variance(mean, self.size) / self.weight

    def _squares(self, counts: Floats, mean: Floats) -> Floats:
        if self.observed_weights:
            return (mean - counts) ** 2 / self.spread(counts, mean)
        return self.weight * deviance(counts, mean, self.size)

    def cost(self, x: Floats, lanes: Ints | None = None) -> Floats:
        """The sum of squares, infinite at an impossible point."""
        counts, targets = self._data(lanes)
        with np.errstate(all="ignore"):
            total = self._squares(counts, self.prediction.mean(x)).sum(axis=1)
            total += ((x @ self.penalty.T - targets) ** 2).sum(axis=1)
        return np.where(np.isfinite(total), total, np.inf)

    def normal_equations(self, x: Floats, lanes: Ints | None = None) -> tuple[Floats, Floats]:
        """Half the gradient, and half the Gauss-Newton Hessian."""
        counts, targets = self._data(lanes)
        with np.errstate(all="ignore"):
            gradient, hessian = self.prediction.normal_equations(
                x, lambda mean: (mean - counts, np.sqrt(self.spread(counts, mean)))
            )
        gradient += (x @ self.penalty.T - targets) @ self.penalty
        hessian += self.penalty.T @ self.penalty
        return gradient, hessian

    def _signed(self, mean: Floats) -> Floats:
        return np.sign(mean - self.counts[0]) * np.sqrt(self._squares(self.counts[0], mean))

    def residuals(self, x: Floats) -> Floats:
        """The terms of the cost at one point."""
        with np.errstate(all="ignore"):
            signed = self._signed(self.prediction.mean(x[None])[0])
        return np.concatenate([signed, self.penalty @ x - self.targets[0]])

    def residual_jacobian(self, x: Floats) -> Floats:
        (mean,), (jacobian,) = self.prediction.linearize(x[None])
        with np.errstate(all="ignore"):
            spread, signed = self.spread(self.counts[0], mean), self._signed(mean)
            exact = (mean - self.counts[0]) / (spread * signed)
            slope = np.where(np.abs(signed) > 1e-3, exact, spread**-0.5)
            return np.concatenate([slope[:, None] * jacobian, self.penalty])


def build_objective(problem: Problem, noise: Sequence[Noise], smoothed: bool) -> Objective:
    """The point fit's objective where `smoothed`, and the likelihood of the raw counts if not."""
    observations = problem.observations
    matrix, counts = observations.totals(noise), observations.counts
    if smoothed:
        matrix, counts = observations.smoothing @ matrix, observations.smoothing @ counts
    priors, (rough, targets) = problem.prior_rows(), problem.roughness()
    overdispersion = np.array([part.overdispersion for part in noise])
    return Objective(
        prediction=problem.prediction(matrix),
        counts=counts[None],
        size=observations.unit_sizes(noise) / overdispersion[observations.owner],
        weight=1 / np.array([part.streaks.inflation for part in noise])[observations.owner],
        penalty=np.concatenate([priors, rough]),
        targets=np.pad(targets, (len(priors), 0))[None],
        observed_weights=smoothed and problem.options.weights == "observed",
    )
