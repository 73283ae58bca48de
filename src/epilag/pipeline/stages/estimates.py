"""The stage that gathers the methods' results into the result files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epilag.data.series import WEEKDAYS_FROM_EPOCH
from epilag.diagnostics.gathering import concerns_about
from epilag.diagnostics.inputs import inputs_in_words
from epilag.inference.fitting.fit import random_stream
from epilag.inference.fitting.goodness import fits_poorly, goodness, misfit_beyond_noise
from epilag.inference.interval_results import Draws, IntervalResults
from epilag.inference.intervals.bootstrap import Refits
from epilag.inference.intervals.fisher import keep_to_the_data
from epilag.inference.intervals.limits import Intervals
from epilag.inference.intervals.mcmc.convergence import Sample
from epilag.inference.predictive_checks import predicted_counts, predictive_checks
from epilag.inference.quantities.reported import Quantities
from epilag.inference.quantities.sensitivity import with_other_generation_times
from epilag.pipeline.prepared import load_prepared
from epilag.pipeline.stages import daily_tables, estimate_tables, unfinished
from epilag.pipeline.stages.identifiability import write_identifiability
from epilag.pipeline.work import load_fit, load_record, save_arrays
from epilag.results.write import write_csv, write_json
from epilag.statistical_model.parameters.unknowns import prior_draws


def estimates_stage(folder: Path, chunks: int) -> None:
    evidence = _gather(folder, chunks)
    write_identifiability(folder, evidence)
    fit, draws = evidence.fit, evidence.draws()
    rng = random_stream(fit.problem.options.seed, "band")
    # Without usable draws, the band has the noise about the estimate alone.
    is_usable = draws.method != "fisher" or keep_to_the_data(fit, draws.points)
    points = draws.points if is_usable else np.broadcast_to(fit.x, draws.points.shape)
    mean, simulated, overdispersion = predicted_counts(fit, points, draws.overdispersion, rng)
    checks = (
        predictive_checks(fit, mean, simulated, overdispersion) if draws.method == "mcmc" else []
    )
    fitted = estimate_tables.fit_table(evidence, simulated)
    write_csv(
        folder / "parameters.csv",
        estimate_tables.parameter_table(evidence, load_prepared(folder).truth),
    )
    write_csv(folder / "fit.csv", fitted)
    for name, table in daily_tables.daily_tables(evidence, draws).items():
        write_csv(folder / f"{name}.csv", table)
    if fit.problem.observations.main.unfinished:
        write_csv(
            folder / "nowcast.csv", unfinished.nowcast_table(fit, replace(draws, points=points))
        )
    without = unfinished.without_suspect_days(folder, fit)
    save_arrays(folder, "draws", _named_draws(evidence, draws))
    write_json(folder / "work" / "estimates.json", _summary(evidence, fitted, checks, without))


def _gather(folder: Path, chunks: int) -> IntervalResults:
    fit = load_fit(folder)
    methods = fit.problem.options.methods
    parts = range(chunks if "bootstrap" in methods else 0)
    refits = [load_record(folder, f"bootstrap-{chunk}", Refits) for chunk in parts]
    return IntervalResults(
        Quantities(fit),
        load_record(folder, "fisher", Intervals),
        load_record(folder, "profile", Intervals) if "profile" in methods else None,
        Refits.joined(refits) if refits else None,
        load_record(folder, "mcmc", Sample) if "mcmc" in methods else None,
    )


def _named_draws(evidence: IntervalResults, draws: Draws) -> dict[str, Any]:
    """For the later stages `points` and `overdispersion`, and for figures `<source>.<name>`."""
    quantities, stored = evidence.quantities, {}
    points = {}
    if evidence.refits and evidence.refits.converged.any():
        points["bootstrap"] = evidence.refits.x[evidence.refits.converged]
    if evidence.sample:
        points["mcmc"] = evidence.posterior.points(evidence.sample.states)
    for source, x in points.items():
        values = quantities.evaluate(x.reshape(-1, x.shape[-1])).reshape(*x.shape[:-1], -1)
        for column, quantity in enumerate(quantities.listed):
            if not quantity.is_fixed:
                stored[f"{source}.{quantity.name}"] = values[..., column]
    rng = random_stream(evidence.fit.problem.options.seed, "prior")
    stored |= {f"prior.{n}": drawn for n, drawn in prior_draws(quantities.space, 4000, rng).items()}
    return {
        "method": draws.method,
        "points": draws.points,
        "overdispersion": draws.overdispersion,
        **stored,
    }


def _summary(
    evidence: IntervalResults,
    fitted: pd.DataFrame,
    checks: list[dict[str, Any]],
    without: dict[str, Any] | None,
) -> dict[str, Any]:
    fit, sample, refits = evidence.fit, evidence.sample, evidence.refits
    quantities, curve = evidence.quantities, fit.problem.epidemic.curve
    concerns = concerns_about(evidence, checks, without)
    return {
        **goodness(fit),
        "rhat_max": sample.rhat_max if sample else None,
        "ess_bulk_min": sample.ess_bulk_min if sample else None,
        "converged": fit.converged and (sample.converged if sample else True),
        "warnings": [concern.text for concern in concerns],
        "concerns": [vars(concern) for concern in concerns],
        **fit.problem.timing.record,
        "inputs": inputs_in_words(fit),
        "reporting_delay": unfinished.reporting_delay(fit),
        "without_last_days": without,
        "r0": _r0(quantities),
        "latest_date": None if quantities.latest is None else quantities.label(quantities.latest),
        "generation_time_sensitivity": with_other_generation_times(evidence),
        "leading_method": evidence.leading_method,
        "fit": {
            "converged": fit.converged,
            "starts": len(fit.start_costs),
            "starts_at_best": sum(cost < fit.start_costs[0] + 0.1 for cost in fit.start_costs),
            "solver_error": fit.solver_error,
            "knot_days": curve.knot_days if curve else None,
            "volatility": curve.growth_volatility if curve else None,
            "rt_volatility": curve.volatility if curve else None,
            "opening_window": estimate_tables.opening_window(quantities) if curve else None,
            "opening_quantities": [q.name for q in quantities.listed if q.when == "opening"],
            "model_start": quantities.label(-fit.problem.epidemic.lead_in),
        },
        "priors": _priors(evidence),
        "series": {
            name: _series_summary(evidence, index, fitted)
            for index, name in enumerate(fit.problem.observations.names)
        },
        "bootstrap": refits
        and {"replicates": len(refits.x), "failed": int(np.sum(~refits.converged))},
        "mcmc": sample
        and {
            "converged": sample.converged,
            "ensembles": sample.states.shape[0],
            "walkers": sample.states.shape[2],
            "steps": sample.steps,
            "predictive_checks": checks,
        },
    }


def _r0(quantities: Quantities) -> dict[str, Any] | None:
    if not quantities.has_reproduction:
        return None
    return {"quotable": not quantities.lack_of_r0, "reason": quantities.lack_of_r0 or None}


def _priors(evidence: IntervalResults) -> dict[str, Any]:
    """`cut_to` holds the bounds, where they take more than a sliver off the prior."""
    return {
        unknown.name: {
            "distribution": str(unknown.prior),
            "cut_to": [unknown.low, unknown.high] if sum(unknown.cut_tails) > 0.005 else None,
        }
        for unknown in evidence.quantities.space.unknowns
        if unknown.prior
    }


def _series_summary(evidence: IntervalResults, index: int, fitted: pd.DataFrame) -> dict[str, Any]:
    fit, observations = evidence.fit, evidence.fit.problem.observations
    noise, rows = fit.noise[index], fitted.iloc[observations.rows[index]]
    names = WEEKDAYS_FROM_EPOCH if observations.main.dated else map(str, range(7))
    return {
        **goodness(fit, index),
        "stock": list(observations.series.values())[index].level,
        "fits_poorly": fits_poorly(fit, index),
        "misfit_beyond_noise": misfit_beyond_noise(fit, index),
        "band_coverage": float(rows["observed"].between(rows["lower"], rows["upper"]).mean()),
        "overdispersion": noise.overdispersion,
        "overdispersion_taper": noise.taper,
        "weekday_factors": dict(zip(names, noise.weekday, strict=True))
        if noise.has_weekday_pattern
        else None,
        "variance_inflation": noise.streaks.inflation,
    }
