"""Choosing the noise and the smoothness from the raw counts, by Laplace's marginal likelihood.

Integrating the curve out, rather than maximising over it, is what keeps a flexible curve from
taking the noise for signal (Wood 2011, J R Stat Soc B 73:3).
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import minimize_scalar

from epilag.arrays import Floats
from epilag.inference.fitting.fit import Fit
from epilag.inference.fitting.goodness import POOR_MISFIT, misfit_beyond_noise
from epilag.inference.fitting.mode import Tuning, at_mode
from epilag.inference.fitting.objective import build_objective
from epilag.inference.fitting.weekday import weekday_design, weekday_factors
from epilag.inference.observation.autocorrelation import find_streaks
from epilag.inference.observation.dispersion import fit_dispersion
from epilag.inference.observation.noise import Noise, Streaks
from epilag.inference.quantities.days import Days
from epilag.statistical_model.latent.random_walk import (
    VOLATILITY_RANGE,
    VaryingTransmission,
    volatility_log_prior,
)

MAX_ROUNDS, STREAK_ROUNDS = 25, 4
# A turn is judged together with its neighbours, over this many knots to each side, and as if
# SLACK_PRIOR further turns of just the usual size had been seen there.
SLACK_KNOTS, SLACK_PRIOR, SLACK_ROUNDS = 1.5, 0.5, 5
LEAST_SLACK = 0.5
# A curve takes up part of any streaks, but noise of over this many times what it left is signal.
MAX_STREAK_SCALE = 3.0
MIN_FREEDOM = 3.0


def tune(start: Tuning) -> Tuning:
    """The noise, and the smoothness of any curve."""
    has_curve = start.problem.epidemic.curve is not None
    tuning = _smooth(start, with_noise=True)
    if has_curve:
        tuning = at_mode(Local(tuning).with_noise())
    flexible = tuning
    # A curve tuned for independent noise has taken up part of any streaks. They come to light as
    # it stiffens, so the two are found in turn.
    for _ in range(STREAK_ROUNDS if has_curve else 1):
        before, tuning = _inflations(tuning), Local(tuning).with_streaks()
        if np.array_equal(before, _inflations(tuning)):
            break
        tuning = _smooth(tuning, with_noise=False)
        if np.allclose(before, _inflations(tuning), rtol=0.1):
            break
    if has_curve and misfit_beyond_noise(_as_fit(tuning)) > POOR_MISFIT and _is_credible(flexible):
        # What passed for streaks was the epidemic itself, such as distinct generations of cases.
        return replace(flexible, noise=tuple(map(Local(flexible).independent, _each(flexible))))
    return tuning


def _each(tuning: Tuning) -> range:
    return range(len(tuning.noise))


def _as_fit(tuning: Tuning) -> Fit:
    return Fit(tuning.problem, tuning.mode, tuning.mode, tuning.noise, True, (), 0.0)


def _is_credible(tuning: Tuning) -> bool:
    """Whether the curve follows the counts with an Rt that the disease can have."""
    fit = _as_fit(tuning)
    return misfit_beyond_noise(fit) <= POOR_MISFIT and (
        Days(fit).highest_rt <= tuning.problem.timing.highest_r
    )


def _inflations(tuning: Tuning) -> Floats:
    return np.array([part.streaks.inflation for part in tuning.noise])


def _smooth(tuning: Tuning, with_noise: bool) -> Tuning:
    tuning = settle(tuning.with_curve(slack=1.0), with_noise)
    for _ in range(SLACK_ROUNDS if tuning.problem.epidemic.curve else 0):
        tuning = at_mode(tuning.with_curve(slack=Local(tuning).slack()))
    return tuning


def settle(tuning: Tuning, with_noise: bool) -> Tuning:
    """Alternate between the mode and the settings until the settings stop changing."""
    floor, change = tuning.problem.observations.noise_floor(), np.inf

    def settings(of: Tuning) -> Floats:
        spread = np.array([part.overdispersion for part in of.noise]) + floor
        volatility = [curve.volatility] if (curve := of.problem.epidemic.curve) else []
        return np.r_[np.log([*volatility, *spread]), [part.taper for part in of.noise]]

    for _ in range(MAX_ROUNDS):
        tuning = at_mode(tuning)
        if change < 0.02:
            break
        local, before = Local(tuning), settings(tuning)
        if with_noise:
            tuning = local.with_noise()
        if tuning.problem.epidemic.curve:
            tuning = tuning.with_curve(volatility=local.volatility())
        change = np.abs(settings(tuning) - before).max()
    return tuning


class Local:
    """The problem made linear at the mode."""

    def __init__(self, tuning: Tuning) -> None:
        problem = tuning.problem
        objective = build_objective(problem, tuning.noise, smoothed=False)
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

    def with_noise(self) -> Tuning:
        return replace(self.tuning, noise=tuple(map(self._noise, _each(self.tuning))))

    def _noise(self, index: int) -> Noise:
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
        # Parts add up to a known sum, which absorbs some of their noise too.
        leverage = np.minimum(leverage + observations.shares(self.mean)[rows], 1)
        return fit_dispersion(noise, counts, lengths, by_weekday @ factors, leverage)

    @property
    def _curve(self) -> VaryingTransmission:
        assert self.problem.epidemic.curve
        return self.problem.epidemic.curve

    def volatility(self) -> float:
        (rough, targets), priors = self.problem.roughness(), self.problem.prior_rows()
        mode, now = self.tuning.mode, self._curve.volatility
        turns, roughness = rough @ mode - targets, rough.T @ rough
        fixed = self.information + priors.T @ priors + self.problem.box_precision
        pull = self.design.T @ self.residuals - priors.T @ (priors @ mode)

        def loss(log_volatility: float) -> float:
            stiffness = (now / np.exp(log_volatility)) ** 2
            factor = cho_factor(fixed + stiffness * roughness, check_finite=False)
            score = pull - stiffness * turns @ rough
            squares = stiffness * turns @ turns - score @ cho_solve(factor, score)
            volume = np.log(np.diag(factor[0])).sum() + self._curve.freedom * log_volatility
            return squares / 2 + volume - volatility_log_prior(log_volatility)

        best = minimize_scalar(loss, bounds=np.log(VOLATILITY_RANGE), options={"xatol": 5e-3})
        return float(np.exp(best.x))

    def log_evidence(self) -> float:
        """Of the curve's prior, for comparing priors on the same knots and with the same noise."""
        curve, mode = self._curve, self.tuning.mode
        rows, targets = curve.roughness
        own = mode[self.problem.epidemic.first_coefficient :]
        changes = curve.renewal.changes(own)
        cost = self.objective.cost(mode[None])[0] - np.sum((rows @ own - targets) ** 2)
        cost += changes**2 @ (1 / curve.variances)
        # The walk's density is that of the rest of the curve, given how it begins.
        volume = np.linalg.slogdet(rows[:, 2:].T @ rows[:, 2:])[1]
        volume -= np.linalg.slogdet(self.information + self.prior_precision)[1]
        return float((volume - cost) / 2 + volatility_log_prior(np.log(curve.volatility)))

    def slack(self) -> Floats:
        """Loosen the walk where Rt turns sharply, and tighten it a little where Rt holds steady.

        One volatility for a whole series would flatten a lockdown or a new variant, and leave the
        misfit to pass for correlated noise. This is the update of Wood and Fasiolo (2017), made
        over neighbouring days: squared changes over their effective number. Where the data say
        little, as on the last days, it leaves the volatility of the whole series.
        """
        curve, first = self._curve, self.problem.epidemic.first_coefficient
        changes, slopes, _ = curve.renewal.linearize(self.tuning.mode[first:])
        slopes /= np.sqrt(curve.variances)[:, None]
        covariance = np.linalg.inv(self.information + self.prior_precision)[first:, first:]
        before = np.sum(solve_triangular(curve.roughness[0], slopes.T, trans="T") ** 2, axis=0)
        effective = np.maximum(before - np.sum(slopes @ covariance * slopes, axis=1), 0)
        # The walk's part in each change, beside that of any step.
        part = 1 - curve.step_variances / curve.variances
        width = SLACK_KNOTS * curve.knot_days

        def nearby(values: Floats) -> Floats:
            return gaussian_filter1d(values, width, mode="constant") * width * np.sqrt(2 * np.pi)

        turns = nearby((part * changes / curve.volatility) ** 2) + SLACK_PRIOR
        ratio = turns / (nearby(part * effective) + SLACK_PRIOR)
        return np.clip(np.sqrt(ratio), LEAST_SLACK, VOLATILITY_RANGE[1] / curve.volatility)

    def with_streaks(self) -> Tuning:
        return replace(self.tuning, noise=tuple(map(self._streaks, _each(self.tuning))))

    def _streaks(self, index: int) -> Noise:
        noise, rows = self.tuning.noise[index], self.problem.observations.rows[index]
        design, residuals = self.design[rows], self.residuals[rows]
        # Noise that lasts over a tenth of the series cannot be told from the curve itself,
        # and a spline takes up anything slower than a few days.
        longest, largest = max(1 - 10 / len(residuals), 0.5), np.inf
        if self.problem.epidemic.curve and index == 0:
            longest, largest = min(longest, 0.8), MAX_STREAK_SCALE
        streaks = find_streaks(
            residuals, design, self._without(rows), (longest, largest), noise.streaks
        )
        return self._with(index, streaks)

    def independent(self, index: int) -> Noise:
        return self._with(index, Streaks())

    def _with(self, index: int, streaks: Streaks) -> Noise:
        noise, design = self.tuning.noise[index], self.design[self.problem.observations.rows[index]]
        precision = self.information + self.prior_precision
        used = np.trace(np.linalg.solve(precision, design.T @ design))
        used += 6 * noise.has_weekday_pattern
        freedom = max((len(design) - used) / streaks.inflation, MIN_FREEDOM)
        return replace(noise, streaks=streaks, freedom=float(freedom))
