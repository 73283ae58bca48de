"""One simulated outbreak, analysed as a user's file would be, and set beside its truth."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from epilag.inference.fitting.search import fit_problem
from epilag.inference.intervals.bootstrap import bootstrap, bootstrap_intervals
from epilag.inference.intervals.fisher import fisher_intervals
from epilag.inference.intervals.limits import Intervals
from epilag.inference.intervals.mcmc.convergence import posterior_intervals, sample_posterior
from epilag.inference.intervals.profile import profile_intervals
from epilag.inference.quantities.reported import NO_DAYS, Quantities
from epilag.pipeline.stages.prepare import prepare
from epilag.settings.analysis import describe
from epilag.statistical_model.problem import build_problem
from studies.textbook import textbook_intervals

FIRST_DATE = "2021-01-04"
LEVEL, REPLICATES, MAX_STEPS, RT_DAYS = 0.95, 200, 1100, 6
# Around a step, Rt is compared with the truth over this many days on each side.
NEAR_STEP = 30


@dataclass(frozen=True)
class Trial:
    """`settings` are those of an analysis, in which the file named `table` is `table`."""

    table: pd.DataFrame
    settings: dict[str, Any]
    # By the name of a row in parameters.csv.
    truth: dict[str, float] = field(default_factory=dict)
    # For each day from FIRST_DATE. Without it, Rt is not scored.
    rt: np.ndarray | None = None
    # The day on which Rt steps to below one, if it does.
    step: int | None = None
    # Whether the textbook recipe is scored too.
    has_textbook: bool = False
    # Further tables, by the names that the settings give them.
    others: dict[str, pd.DataFrame] = field(default_factory=dict)


def score(trial: Trial, rng: np.random.Generator, methods: tuple[str, ...]) -> pd.DataFrame:
    """One row a quantity and method."""
    settings = {
        "data": "table",
        "seed": int(rng.integers(2**31)),
        "max_steps": MAX_STEPS,
        **trial.settings,
    }
    prepared = prepare(describe("trial", settings, {"table": trial.table, **trial.others}))
    fit = fit_problem(build_problem(prepared.series, prepared.model, prepared.options))
    quantities, observations = Quantities(fit), fit.problem.observations
    first = observations.first_day - observations.main.day(FIRST_DATE)
    targets = [
        (re.sub(r"\[\d{4}-.*", "", name), quantities.names.index(name), value)
        for name, value in trial.truth.items()
        if not (name == "R0" and quantities.lack_of_r0)
    ]
    days = NO_DAYS
    if trial.rt is not None:
        quoted = quantities.estimated_days[quantities.estimated_days + first >= 0]
        days = np.sort(rng.choice(quoted, RT_DAYS, replace=False))
        columns = len(quantities.names) + np.arange(RT_DAYS)
        targets += zip(["Rt"] * RT_DAYS, columns, trial.rt[first + days], strict=True)
        targets += [("latest Rt", quantities.names.index("Rt"), trial.rt[first + quoted[-1]])]
    around_step = _around_step(trial, quantities, first) if trial.step else {}
    wanted = (*methods, *["textbook"] * trial.has_textbook)
    return pd.DataFrame(
        {
            "method": method,
            "quantity": quantity,
            "truth": truth,
            "estimate": intervals.estimate[column],
            "lower": intervals.lower[column],
            "upper": intervals.upper[column],
            "converged": float(converged),
            **around_step,
        }
        for method in wanted
        for intervals, converged in [_intervals(method, quantities, days)]
        for quantity, column, truth in targets
    )


def _intervals(method: str, quantities: Quantities, days: np.ndarray) -> tuple[Intervals, float]:
    """Also whether the method converged, or which share of it did."""
    if method == "bootstrap":
        refits = bootstrap(quantities.fit, REPLICATES)
        return bootstrap_intervals(quantities, refits, LEVEL, days), refits.converged.mean()
    if method == "mcmc":
        sample, points = sample_posterior(quantities)
        return posterior_intervals(quantities, points, LEVEL, days), sample.converged
    direct = {"fisher": fisher_intervals, "profile": profile_intervals}
    return direct.get(method, textbook_intervals)(quantities, LEVEL, days), quantities.fit.converged


def _around_step(trial: Trial, quantities: Quantities, first: int) -> dict[str, float]:
    """The mean error of Rt near the step and on all days, and how late Rt falls under one."""
    assert trial.rt is not None and trial.step is not None
    days = quantities.estimated_days[quantities.estimated_days + first >= 0]
    rt = quantities.evaluate(quantities.fit.x[None], days)[0, len(quantities.names) :]
    errors, since = np.abs(rt - trial.rt[first + days]), first + days - trial.step
    is_near = np.abs(since) <= NEAR_STEP
    return {
        "error": errors.mean(),
        "error_near_step": errors[is_near].mean(),
        "days_late": since[is_near][np.argmax(rt[is_near] < 1)],
    }
