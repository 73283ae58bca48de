"""The posterior density: negative binomial raw counts, the priors, and the spline's smoothness."""

import numpy as np
from scipy.interpolate import CubicSpline

from epilag.arrays import Floats
from epilag.inference.fitting.fit import Fit
from epilag.inference.observation.dispersion import OVERDISPERSION_RANGE, noise_log_prior
from epilag.inference.observation.noise import log_kernel, log_normalizer, variance
from epilag.statistical_model.latent.random_walk import VOLATILITY_RANGE, volatility_log_prior


class Posterior:
    """A state is the head (unknowns, each series' noise, the log volatility), then the tail.

    The tail holds the coordinates of every curve: those of the schedules and of the transmission.

    Noise is held as log(overdispersion + floor), with the prior of the fit. The floor keeps a
    series that is nearly Poisson from trailing off to minus infinity.

    A series with streaks has its likelihood discounted, as in the profile. Its noise is then kept
    near the estimate that the discount was made for, or the sampler could write the series off.
    """

    def __init__(self, fit: Fit) -> None:
        self.fit, problem = fit, fit.problem
        self.observations, self.curve = problem.observations, problem.epidemic.curve
        self.unknowns = len(problem.epidemic.space)
        self.noise_columns = slice(self.unknowns, self.unknowns + len(fit.noise))
        self.head = self.noise_columns.stop + bool(self.curve)
        self.has_tail = problem.epidemic.size > self.unknowns
        self.floor = self.observations.noise_floor()
        self._priors = problem.prior_rows()
        rough, self.rough_targets = problem.roughness()
        self.roughness = rough[:, self.unknowns :]
        noise_box = np.log(np.add.outer(OVERDISPERSION_RANGE, self.floor))
        ends = [np.array(problem.box)[:, : self.unknowns], noise_box]
        ends += [np.log(VOLATILITY_RANGE)[:, None] + [[-0.1], [0.1]]] * bool(self.curve)
        self.lower, self.upper = np.concatenate(ends, axis=1)
        self.in_streaks = np.array([part.streaks.inflation > 1 for part in fit.noise])
        discounted = self.in_streaks[self.observations.owner]
        self.weight = np.where(discounted, fit.likelihood(0.95).weight, 1.0)
        self._normalizers = [self._tabulate(index) for index in range(len(fit.noise))]

    def _tabulate(self, index: int) -> CubicSpline:
        """The gamma functions depend on one number a series, and would cost more than the rest."""
        rows, column = self.observations.rows[index], self.unknowns + index
        steps = np.linspace(0, 1, 400) ** 2
        grid = self.lower[column] + steps * (self.upper[column] - self.lower[column])
        size = self.fit.unit_sizes[rows] / (np.exp(grid) - self.floor[index])[:, None]
        counts = self.observations.counts[rows]
        near_estimate = -len(counts) / 4 * (grid - self.centre()[column]) ** 2
        prior = near_estimate if self.in_streaks[index] else noise_log_prior(grid)
        # As in the fit, the noise that the known sum of the parts has absorbed is allowed for.
        mean = self.fit.raw.prediction.mean(self.fit.mode[None])[0]
        absorbed = self.observations.shares(mean)[rows] * np.log(variance(mean[rows], size)) / 2
        terms = log_normalizer(counts, size) + absorbed
        return CubicSpline(grid, terms @ self.weight[rows] + prior)

    def centre(self) -> Floats:
        fit = self.fit
        noise = np.log(np.array([part.overdispersion for part in fit.noise]) + self.floor)
        volatility = [np.log(self.curve.volatility)] if self.curve else []
        return np.concatenate(
            [fit.mode[: self.unknowns], noise, volatility, fit.mode[self.unknowns :]]
        )

    def points(self, states: Floats) -> Floats:
        """The part of each state that a fit's point holds."""
        return np.concatenate([states[..., : self.unknowns], states[..., self.head :]], axis=-1)

    def overdispersion(self, states: Floats) -> Floats:
        spread = np.exp(states[..., self.noise_columns]) - self.floor
        return np.clip(spread, *OVERDISPERSION_RANGE)

    def stiffness(self, head: Floats) -> Floats:
        """The precision of the random walk over that at the fit's own volatility, as a column."""
        if not self.curve:
            return np.ones((len(head), 1))
        return np.exp(-2 * np.clip(head[:, -1:] - np.log(self.curve.volatility), -20, 20))

    def log_density(self, states: Floats) -> Floats:
        head = states[:, : self.head]
        inside = ((head >= self.lower) & (head <= self.upper)).all(axis=1)
        density = np.full(len(states), -np.inf)
        if inside.any():
            with np.errstate(all="ignore"):
                density[inside] = self._log_density(states[inside])
        return np.where(np.isfinite(density), density, -np.inf)

    def _log_density(self, states: Floats) -> Floats:
        raw, points = self.fit.raw, self.points(states)
        mean = raw.prediction.mean(points)
        size = self.fit.sizes(self.overdispersion(states))
        density = log_kernel(raw.counts, mean, size) @ self.weight
        for index, normalizer in enumerate(self._normalizers):
            density += normalizer(states[:, self.unknowns + index])
        density -= ((points @ self._priors.T) ** 2).sum(axis=1) / 2
        if self.curve:
            log_volatility = states[:, self.head - 1]
            turns = states[:, self.head :] @ self.roughness.T - self.rough_targets
            density -= (turns**2).sum(axis=1) * self.stiffness(states[:, : self.head])[:, 0] / 2
            density += volatility_log_prior(log_volatility) - self.curve.freedom * log_volatility
        return density
