"""Concerns about the interval methods."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from epilag.diagnostics.concern import Concern
from epilag.inference.identifiability.practical import in_words
from epilag.inference.interval_results import IntervalResults
from epilag.inference.intervals.bootstrap import Refits
from epilag.inference.intervals.mcmc.convergence import MAX_RHAT, MIN_ESS

# Methods disagree where one interval is this many times as wide as another, or misses its estimate.
WIDTH_RATIO = 2.0
EXTREME_P = 0.005
# Beyond this share of failed refits, those that remain are not a fair sample.
FAILED_REFITS = 0.05


def bootstrap(refits: Refits) -> Iterator[Concern]:
    if failed := int(np.sum(~refits.converged)):
        text = f"{failed} of {len(refits.x)} bootstrap refits did not converge and were left out."
        is_many = failed > FAILED_REFITS * len(refits.x)
        yield Concern(
            text, "caution" if is_many else "note", "convergence", "many bootstrap refits failed"
        )


def sample(evidence: IntervalResults, checks: list[dict[str, Any]]) -> Iterator[Concern]:
    drawn = evidence.sample
    if drawn and not drawn.converged:
        text = (
            f"MCMC did not converge in {drawn.steps:,} steps: R-hat {drawn.rhat_max:.3f} "
            f"(limit {MAX_RHAT}), bulk ESS {drawn.ess_bulk_min:.0f} (at least {MIN_ESS}). Do not "
            "quote its intervals. Raise `max_steps`, or fix what is not identifiable."
        )
        is_quoted = evidence.leading_method == "mcmc"
        yield Concern(
            text, "fail" if is_quoted else "caution", "convergence", "MCMC did not converge"
        )
    failed = [
        f"{check['statistic']} ({check['series']})"
        for check in checks
        if min(check["p_value"], 1 - check["p_value"]) < EXTREME_P
    ]
    if failed:
        text = f"Counts simulated from the posterior differ from the data in: {in_words(failed)}."
        yield Concern(text, "caution", "fit", "counts simulated from the fit differ from the data")


def agreement(evidence: IntervalResults) -> Iterator[Concern]:
    quantities, apart, open_ended = evidence.quantities, [], []
    for column, quantity in enumerate(quantities.listed):
        is_void = quantity.when == "opening" and quantities.lack_of_r0
        if is_void or evidence.identifiability.status[quantity.name] in (
            "fixed",
            "not-identifiable",
        ):
            continue
        table = np.array(
            [
                [i.lower[column], i.estimate[column], i.upper[column]]
                for i in evidence.intervals.values()
            ]
        )
        if np.isinf(table).any():
            open_ended.append(quantity.name)
        table = table[np.isfinite(table).all(axis=1)]
        if len(table) > 1:
            is_ratio = (table > 0).all() and not quantity.is_signed
            lower, estimate, upper = (np.log(table) if is_ratio else table).T
            is_missed = estimate.min() < lower.max() or estimate.max() > upper.min()
            if is_missed or np.max(upper - lower) > WIDTH_RATIO * np.min(upper - lower):
                apart.append(quantity.name)
    if open_ended:
        text = (
            f"The profile likelihood of {in_words(open_ended)} does not close within the allowed "
            "range, so the interval is open. The other methods' limits on that side are in doubt."
        )
        yield Concern(text, "caution", "identifiability", "an interval is open")
    if apart:
        text = (
            f"The methods disagree widely on {in_words(apart)}. Quote the widest interval; "
            "Fisher's is the least reliable when the likelihood is skewed."
        )
        yield Concern(text, "caution", "convergence", "the interval methods disagree")
