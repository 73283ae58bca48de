"""Pakistan's first wave with 1,000 bootstrap refits, beside two other stacks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy import TOLERANCES, cheapest, error_of
from benchmarks.machine import fastest, timed
from benchmarks.pakistan import first_wave
from benchmarks.peer_fits import (
    Box,
    PeerPrediction,
    Residuals,
    Solver,
    by_curve_fit,
    by_lmfit,
    over_ddeint,
)
from benchmarks.rows import Row, against_peer, duration
from epilag.arrays import Floats
from epilag.inference.fitting import search as fitting
from epilag.inference.fitting.fit import Fit
from epilag.inference.fitting.objective import Objective
from epilag.inference.intervals import bootstrap
from epilag.inference.quantities.reported import Quantities
from epilag.solver.integrator import Grid, Integrator
from tests.peers import Equations, Jitcdde

REPLICATES = 1000
OUTPUTS = ["observable:cases"]
# In chi-square. A point this close to the minimum is within a third of a standard error.
SAME_OPTIMUM = 0.1
# Finite differences must be wider than a solver's jitter, and ddeint's is large.
JITCDDE_STEP, DDEINT_STEP = 1e-4, 1e-2


@dataclass(frozen=True)
class OwnRun:
    """What epilag found, and the problems that it solved on the way."""

    fit: Fit
    starts: list[Floats]
    # The first block of the bootstrap: each refit's objective, and where it ended.
    refits: list[tuple[Objective, Floats]]
    numbers: dict[str, Any]

    def daily(self, solver: Solver) -> Floats:
        return PeerPrediction(self.fit.posterior.prediction, solver).daily(self.fit.x[None])


def refits() -> list[Row]:
    own = _own_run()
    jitcdde, compiling = timed(lambda: Jitcdde(own.fit.problem.epidemic.model, OUTPUTS))
    rtol, error = cheapest(
        TOLERANCES, lambda r: own.daily(partial(jitcdde.solve, rtol=r)), own.daily(jitcdde.solve)
    )
    solver = partial(jitcdde.solve, rtol=rtol)
    peer = _peer_run(own, by_lmfit, solver, JITCDDE_STEP, own.starts, len(own.refits))
    peer |= {"compile_s": compiling, "rtol": rtol, "error": error}
    gaps = np.array(peer["extra_chi_square"])
    accuracy = _optima(own, peer)
    work = f"first-wave fit with {REPLICATES:,} refits"
    # A peer that stops short has only saved time; one that ends lower has found a better optimum.
    is_matched = bool(gaps.min() > -SAME_OPTIMUM and abs(gaps[0]) < SAME_OPTIMUM)
    # With our own solver under lmfit, what is left of the ratio is the optimiser's.
    alone = _peer_run(own, by_lmfit, _own_solver(own), JITCDDE_STEP, own.starts, len(own.refits))
    return [
        _row("refits", work, "lmfit over jitcdde", own, peer, 50, accuracy, is_matched),
        _row("refits", "the same", "lmfit over our solver", own, alone, None, _optima(own, alone)),
    ]


def _own_solver(own: OwnRun) -> Solver:
    epidemic = own.fit.problem.epidemic
    integrator = Integrator(epidemic.model, OUTPUTS)

    def solve(values: Mapping[str, float], times: Floats) -> Floats:
        column = np.array([[values[name]] for name in epidemic.model.parameters])
        return integrator.run(column, Grid(1.0, len(times) - 1, epidemic.solver.substeps))[:, :, 0]

    return solve


def paper_stack() -> list[Row]:
    own = _own_run()
    model = own.fit.problem.epidemic.model
    solver = over_ddeint(Equations(model, OUTPUTS))
    peer = _peer_run(own, by_curve_fit, solver, DDEINT_STEP, own.starts[:1], 2)
    peer["error"] = error_of(own.daily(solver), own.daily(Jitcdde(model, OUTPUTS).solve))
    accuracy = (
        f"error {own.numbers['error']:.1e} of the peak, the peer's {peer['error']:.2g}; "
        + _optima(own, peer)
    )
    return [_row("paper_stack", "the same fit", "curve_fit over ddeint", own, peer, None, accuracy)]


def _own_run() -> OwnRun:
    problem = first_wave()
    _, compiling = timed(lambda: problem.epidemic.solve(problem.epidemic.space.centre()[None]))
    # Listening in is what makes sure that the peers get the very same starts and counts.
    with patch.object(fitting, "minimize", wraps=fitting.minimize) as point_fits:
        fit = fitting.fit_problem(problem)
    with patch.object(bootstrap, "minimize_batch", wraps=bootstrap.minimize_batch) as blocks:
        found = bootstrap.bootstrap(fit, REPLICATES)
    block = blocks.call_args_list[0].args[0]
    each = [
        (replace(block, counts=counts[None], targets=targets[None]), x)
        for counts, targets, x in zip(block.counts, block.targets, found.x, strict=False)
    ]
    numbers = {
        "cpu_s": fastest(lambda: bootstrap.bootstrap(fitting.fit_problem(problem), REPLICATES), 3),
        "compile_s": compiling,
        "error": fit.solver_error,
        "failed_refits": int(np.sum(~found.converged)),
        "R0": _reproduction_number(fit, fit.x),
    }
    starts = [call.args[1] for call in point_fits.call_args_list[-problem.options.starts :]]
    return OwnRun(fit, starts, each, numbers)


def _peer_run(
    own: OwnRun,
    minimize: Callable[[Residuals, Floats, Box], Floats],
    solver: Solver,
    step: float,
    starts: list[Floats],
    replicates: int,
) -> dict[str, Any]:
    fit, chosen = own.fit, own.refits[:replicates]

    def run(objective: Objective, start: Floats) -> Floats:
        return minimize(Residuals(objective, solver, step), start, fit.posterior.box)

    ends, fit_time = timed(lambda: np.array([run(fit.objective, start) for start in starts]))
    best = ends[np.argmin(fit.objective.cost(ends))]
    again, refit_time = timed(lambda: [run(objective, best) for objective, _ in chosen])
    pairs = zip([(fit.objective, fit.x), *chosen], [best, *again], strict=True)
    costs = [objective.cost(np.array([ours, theirs])) for (objective, ours), theirs in pairs]
    return {
        "cpu_s": fit_time + refit_time * REPLICATES / replicates,
        "starts": len(starts),
        "refits_timed": replicates,
        "extra_chi_square": np.diff(costs)[:, 0].tolist(),
        "R0": _reproduction_number(fit, best),
    }


def _reproduction_number(fit: Fit, x: Floats) -> float:
    quantities = Quantities(fit)
    return float(quantities.evaluate(x[None])[0, quantities.names.index("R0")])


def _optima(own: OwnRun, peer: dict[str, Any]) -> str:
    gaps = peer["extra_chi_square"]
    return (
        f"R0 {own.numbers['R0']:.3f}, the peer's {peer['R0']:.3f}; "
        f"its chi-square less ours is {min(gaps):.2g} to {max(gaps):.2g}"
    )


def _row(
    name: str,
    work: str,
    stack: str,
    own: OwnRun,
    peer: dict[str, Any],
    target: float | None,
    accuracy: str,
    is_matched: bool = True,
) -> Row:
    ours, theirs = own.numbers["cpu_s"], peer["cpu_s"]
    scaled = f"{duration(theirs)}, {stack}, scaled from {peer['refits_timed']} refits"
    numbers = {"epilag": own.numbers, "peer": peer}
    return against_peer(
        name, work, duration(ours), scaled, theirs / ours, target, accuracy, numbers, is_matched
    )
