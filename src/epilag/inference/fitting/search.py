"""The search for the best fit."""

from dataclasses import replace

import numpy as np

from epilag.arrays import Floats
from epilag.errors import EpilagError
from epilag.inference.fitting.batch_least_squares import minimize_batch
from epilag.inference.fitting.fit import Fit, random_stream
from epilag.inference.fitting.least_squares import Minimum, minimize
from epilag.inference.fitting.mode import Tuning
from epilag.inference.fitting.objective import Objective, build_objective
from epilag.inference.fitting.starting_points import candidates
from epilag.inference.fitting.step_search import with_found_steps
from epilag.inference.fitting.tuning import tune
from epilag.inference.observation.noise import Noise
from epilag.statistical_model.problem import Problem

SOLVER_TOLERANCE = 1e-4
MAX_SUBSTEPS = 128
CANDIDATES_PER_START = 64
FAINT_PULL = 0.05
# As a share of a coordinate's range.
NEAR_BOUND = 1e-3


def fit_problem(problem: Problem) -> Fit:
    """Fit, halving the solver's step until its error at the estimate is within the tolerance."""
    errors, fit = [np.inf, np.inf], None
    while True:
        substeps = problem.epidemic.solver.substeps
        if fit and fit.problem.convolution and fit.problem.convolution.is_solver_free:
            refined = fit.problem.with_substeps(substeps)
            fit = replace(fit, problem=refined, solver_error=_solver_error(refined, fit.x[None]))
        else:
            fit = _fit(problem)
        error = fit.solver_error if fit else np.inf
        # A small error that two halvings have not even halved does not come from the step.
        has_stalled = errors[-2] / 2 < error < 100 * SOLVER_TOLERANCE
        if fit and (error <= SOLVER_TOLERANCE or has_stalled or substeps >= MAX_SUBSTEPS):
            return fit
        errors.append(error)
        if substeps >= MAX_SUBSTEPS:
            raise EpilagError(
                f"the model {problem.epidemic.model.name} has no usable solution at any starting "
                "point; check the fixed values and their units, and the population"
            )
        problem = problem.with_substeps(substeps * 2)


def _fit(problem: Problem) -> Fit | None:
    noise = tuple(Noise() for _ in problem.observations.names)
    starts = _best_candidates(problem, build_objective(problem, noise, smoothed=True))
    if not len(starts):
        return None
    tuning = tune(Tuning(problem, noise, starts[0]))
    if "auto" in problem.options.change:
        tuning = with_found_steps(tuning)
        starts = starts[:1]
    best, costs = _point_estimate(tuning, [tuning.mode, *starts[1:]])
    if not np.isfinite(best.cost):
        return None
    raw = build_objective(tuning.problem, tuning.noise, smoothed=False)
    other_mode = minimize_batch(raw, best.x[None], tuning.problem.box)
    if other_mode.cost[0] < raw.cost(tuning.mode[None])[0] - 1:
        fresh = tuple(replace(part, streaks=Noise().streaks) for part in tuning.noise)
        tuning = tune(replace(tuning, noise=fresh, mode=other_mode.x[0]))
        best = _point_estimate(tuning, [best.x])[0]
    return Fit(
        problem=tuning.problem,
        x=best.x,
        mode=tuning.mode,
        noise=tuning.noise,
        converged=best.converged and tuning.converged,
        start_costs=costs,
        solver_error=_solver_error(tuning.problem, best.x[None]),
    )


def _point_estimate(tuning: Tuning, starts: list[Floats]) -> tuple[Minimum, tuple[float, ...]]:
    """lmfit's best minimum, and the cost at which each start ended."""
    problem = tuning.problem
    objective, (lower, upper) = build_objective(problem, tuning.noise, smoothed=True), problem.box
    minima = sorted((minimize(objective, x, problem.box) for x in starts), key=lambda m: m.cost)
    best = minima[0]
    if np.isfinite(best.cost) and not problem.epidemic.space.has_prior.all():
        best = minimize(objective, _near_typical(problem, objective, best.x), problem.box)
        # lmfit comes ever closer to a bound without reaching it.
        near = np.minimum(best.x - lower, upper - best.x) < NEAR_BOUND * (upper - lower)
        if (near & np.isfinite(lower)).any():
            settled = minimize_batch(objective, best.x[None], problem.box)
            best = Minimum(settled.x[0], settled.cost[0], best.converged and settled.converged[0])
    return best, tuple(minimum.cost for minimum in minima)


def _near_typical(problem: Problem, objective: Objective, x: Floats) -> Floats:
    """Of points that fit alike, the one nearest the model's defaults.

    Otherwise what the data cannot determine would stay wherever its start had left it.
    """
    space = problem.epidemic.space
    loose = np.flatnonzero(~space.has_prior)
    rows = FAINT_PULL * np.eye(len(x))[loose]
    pulled = replace(
        objective,
        penalty=np.concatenate([objective.penalty, rows]),
        targets=np.concatenate([objective.targets[0], FAINT_PULL * space.centre()[loose]])[None],
    )
    found = minimize_batch(pulled, x[None], problem.box).x
    return found[0] if objective.cost(found)[0] < objective.cost(x[None])[0] + 0.1 else x


def _best_candidates(problem: Problem, objective: Objective) -> Floats:
    """Scatter many points, take the most promising a few steps downhill, and keep the best."""
    epidemic, options = problem.epidemic, problem.options
    # With only the spline to fit, the problem has one minimum.
    wanted = 1 if problem.convolution and problem.convolution.is_solver_free else options.starts
    count = wanted if epidemic.transmission.varies else wanted * CANDIDATES_PER_START
    rng = random_stream(options.seed, "starts")
    x = candidates(objective.prediction, problem.observations, count, rng)
    promising = x[np.argsort(objective.cost(x), kind="stable")[: 4 * wanted]]
    found = minimize_batch(objective, promising, problem.box, max_steps=12)
    order = np.argsort(found.cost, kind="stable")[:wanted]
    return found.x[order[np.isfinite(found.cost[order])]]


def _solver_error(problem: Problem, x: Floats) -> float:
    """Richardson's estimate, for the second order that a kink in the history can leave."""
    epidemic = problem.epidemic
    coarse, fine = epidemic.solve(x), epidemic.with_substeps(2 * epidemic.solver.substeps).solve(x)
    names = [f"observable:{name}" for name in epidemic.solver.observables]
    pairs = [(coarse[name][epidemic.lead_in :], fine[name][epidemic.lead_in :]) for name in names]
    errors = [np.abs(one - other).max() / max(np.abs(other).max(), 1e-300) for one, other in pairs]
    return float(np.nan_to_num(np.max(errors) * 4 / 3, nan=np.inf))
