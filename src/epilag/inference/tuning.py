"""Choosing the noise and the smoothness from the raw counts, by Laplace's marginal likelihood.

Integrating the curve out, rather than maximising over it, is what keeps a flexible curve from
taking the noise for signal (Wood 2011, J R Stat Soc B 73:3).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize_scalar

from epilag.arrays import Floats
from epilag.inference.batch_lm import minimize_batch
from epilag.inference.dispersion import fit_dispersion
from epilag.inference.noise import Noise
from epilag.inference.objective import Objective, build_objective
from epilag.inference.problem import Problem
from epilag.inference.streaks import find_streaks
from epilag.inference.weekday import weekday_design, weekday_factors

# The volatility is the sd of the change in the daily growth rate over one day. Its prior is
# log-normal, and wide enough to span a flat endemic and an explosive outbreak.
VOLATILITY_MEDIAN, VOLATILITY_LOG_SD = 0.01, 1.25
MAX_ROUNDS = 25
MIN_FREEDOM = 3.0


@dataclass(frozen=True)
class Tuning:
    noise: tuple[Noise, ...]
    volatility: float
    # The maximum of the raw counts' likelihood, with the priors and the smoothness.
    mode: Floats
    converged: bool = False


def volatility_log_prior(log_volatility: Floats | float) -> Floats | float:
    return -0.5 * ((log_volatility - np.log(VOLATILITY_MEDIAN)) / VOLATILITY_LOG_SD) ** 2


def tune(problem: Problem, start: Tuning) -> Tuning:
    tuning = _settle(problem, start, with_noise=True)
    local = _Local(problem, tuning)
    noise = tuple(local.with_streaks(index) for index in range(len(tuning.noise)))
    tuning = replace(tuning, noise=noise)
    if any(part.streaks.inflation > 1 for part in noise):
        tuning = _settle(problem, tuning, with_noise=False)
    return tuning


def _settle(problem: Problem, tuning: Tuning, with_noise: bool) -> Tuning:
    """Alternate between the mode and the settings until the settings stop changing."""
    floor, change = problem.observations.noise_floor(), np.inf

    def settings(of: Tuning) -> Floats:
        spread = np.array([part.overdispersion for part in of.noise]) + floor
        return np.r_[np.log([of.volatility, *spread]), [part.taper for part in of.noise]]

    for _ in range(MAX_ROUNDS):
        objective = build_objective(problem, tuning.noise, tuning.volatility, smoothed=False)
        found = minimize_batch(objective, tuning.mode[None], problem.box)
        tuning = replace(tuning, mode=found.x[0], converged=bool(found.converged[0]))
        if change < 0.02 or not np.isfinite(found.cost[0]):
            break
        local, before = _Local(problem, tuning, objective), settings(tuning)
        if with_noise:
            tuning = replace(tuning, noise=tuple(map(local.noise, range(len(tuning.noise)))))
        if problem.epidemic.spline:
            tuning = replace(tuning, volatility=local.volatility())
        change = np.abs(settings(tuning) - before).max()
    return tuning


class _Local:
    """The problem made linear at the mode."""

    def __init__(self, problem: Problem, tuning: Tuning, objective: Objective | None = None):
        objective = objective or build_objective(problem, tuning.noise, tuning.volatility, False)
        self.problem, self.tuning, self.objective = problem, tuning, objective
        (self.mean,), (jacobian,) = objective.prediction.linearize(tuning.mode[None])
        deviation = np.sqrt(objective.spread(objective.counts[0], self.mean))
        self.design = np.nan_to_num(jacobian, posinf=0, neginf=0) / deviation[:, None]
        self.residuals = (objective.counts[0] - self.mean) / deviation
        self.information = self.design.T @ self.design
        self.prior_precision = objective.penalty.T @ objective.penalty + problem.box_precision

    def _without(self, rows: slice) -> Floats:
        """What the priors and the other series say."""
        others = np.delete(self.design, rows, axis=0)
        return self.prior_precision + others.T @ others

    def noise(self, index: int) -> Noise:
        observations, noise = self.problem.observations, self.tuning.noise[index]
        rows = observations.rows[index]
        counts, lengths = observations.counts[rows], observations.lengths[rows]
        by_weekday = weekday_design(self.problem, self.tuning.mode, index)
        factors = weekday_factors(by_weekday, counts, lengths, noise)
        noise = replace(noise, weekday=tuple(map(float, factors)))
        deviation = np.sqrt(self.objective.spread(observations.counts, self.mean))[rows]
        design, others = self.design[rows], self._without(rows)
        if noise.has_weekday_pattern:
            design = np.column_stack([design, by_weekday * factors / deviation[:, None]])
            others = np.pad(others, (0, 7)) + np.diag(np.r_[np.zeros(len(others)), np.ones(7)])
        leverage = np.sum(design.T * np.linalg.solve(design.T @ design + others, design.T), axis=0)
        return fit_dispersion(noise, counts, lengths, by_weekday @ factors, leverage)

    def volatility(self) -> float:
        rough, priors = self.problem.roughness_rows(), self.problem.prior_rows()
        mode, roughness = self.tuning.mode, rough.T @ rough
        fixed = self.information + priors.T @ priors + self.problem.box_precision
        pull = self.design.T @ self.residuals - priors.T @ (priors @ mode)

        def loss(log_volatility: float) -> float:
            smoothing = roughness * np.exp(-2 * log_volatility)
            factor = cho_factor(fixed + smoothing)
            score = pull - smoothing @ mode
            squares = mode @ smoothing @ mode - score @ cho_solve(factor, score)
            volume = np.log(np.diag(factor[0])).sum() + len(rough) * log_volatility
            return squares / 2 + volume - volatility_log_prior(log_volatility)

        best = minimize_scalar(loss, bounds=np.log([1e-4, 1.0]), options={"xatol": 5e-3})
        return float(np.exp(best.x))

    def with_streaks(self, index: int) -> Noise:
        noise, rows = self.tuning.noise[index], self.problem.observations.rows[index]
        design, residuals = self.design[rows], self.residuals[rows]
        # Noise that lasts over a tenth of the series cannot be told from the curve itself,
        # and a spline takes up anything slower than a few days.
        longest = max(1 - 10 / len(residuals), 0.5)
        if self.problem.epidemic.spline and index == 0:
            longest = min(longest, 0.8)
        streaks = find_streaks(residuals, design, self._without(rows), longest)
        precision = self.information + self.prior_precision
        used = np.trace(np.linalg.solve(precision, design.T @ design))
        used += 6 * noise.has_weekday_pattern
        freedom = max((len(residuals) - used) / streaks.inflation, MIN_FREEDOM)
        return replace(noise, streaks=streaks, freedom=float(freedom))
