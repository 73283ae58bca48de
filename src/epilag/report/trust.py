"""Whether to trust an analysis, in plain words."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from epilag.report.results import Results
from epilag.report.rounding import at_place, percent, significant

# Beyond this share of failed refits, those that remain are not a fair sample.
FAILED_REFITS = 0.05
# How far a band's coverage may fall short of its level.
COVERAGE_SLACK = 0.07
# The cleaning rules that alter counts, and the share of days beyond which they need a second look.
REWRITING_RULES, REWRITTEN_DAYS = ("correction", "backlog"), 0.25
# What each cleaning rule dealt with, once and several times.
RULES = {
    "unreported": ("gap in reporting was merged", "gaps in reporting were merged"),
    "unreported-end": ("closing gap was left out", "closing gaps were left out"),
    "correction": ("downward correction was absorbed", "downward corrections were absorbed"),
    "backlog": ("backlog was shared out", "backlogs were shared out"),
    "early": ("early report was merged", "early reports were merged"),
    "baseline": ("opening total was left out", "opening totals were left out"),
    "gap": ("stretch had no count in the file", "stretches had no count in the file"),
    "window": ("report ran past the chosen period", "reports ran past the chosen period"),
}
OTHER_RULE = ("other change was made", "other changes were made")


class Grade(IntEnum):
    PASS = 0
    CAUTION = 1
    FAIL = 2


@dataclass(frozen=True)
class Check:
    topic: str
    grade: Grade
    text: str
    # For a failure, clauses that say why the estimates cannot be quoted.
    faults: Sequence[str] = ()


@dataclass(frozen=True)
class Trust:
    grade: Grade
    answer: str
    checks: list[Check]
    faults: str


def in_words(items: Iterable[str]) -> str:
    *others, last = [*items] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def judge(results: Results) -> Trust:
    checks = [_convergence(results), _fit(results), _identifiability(results), _data(results)]
    if results.record("work/comparison.json"):
        checks.append(_comparison(results))
    floor = Grade.CAUTION if results.estimate_warnings else Grade.PASS
    grade = max(floor, *(check.grade for check in checks))
    faults = in_words(fault for check in checks for fault in check.faults)
    answer = {
        Grade.PASS: "Yes, given the model and its assumptions.",
        Grade.CAUTION: "With care: read the cautions below before you quote it.",
        Grade.FAIL: f"No: {faults}.",
    }[grade]
    if results.summary.get("backtest", {}).get("relative_wis") is not None:
        checks.append(_validation(results))
        if checks[-1].grade > grade:
            grade, answer = Grade.CAUTION, "The estimates, yes. Treat the forecasts with care."
    return Trust(grade, answer, checks, faults)


def with_status(results: Results, status: str) -> list[str]:
    return [name for name, own in results.identifiability["status"].items() if own == status]


def _convergence(results: Results) -> Check:
    summary, faults, grade = results.summary, [], Grade.PASS
    parts = [f"The fit {'converged' if summary['fit']['converged'] else 'did not converge'}."]
    if not summary["fit"]["converged"]:
        faults.append("the fit did not converge")
    if mcmc := summary["mcmc"]:
        outcome = "converged" if mcmc["converged"] else "did not converge"
        parts.append(
            f"MCMC {outcome}: R-hat at most {at_place(summary['rhat_max'], -3)}, "
            f"effective sample size at least {at_place(summary['ess_bulk_min'], 0)}."
        )
        faults += [] if mcmc["converged"] else ["MCMC did not converge"]
    if refits := summary["bootstrap"]:
        failed, tried = refits["failed"], refits["replicates"]
        parts.append(f"{f'{failed:,}' if failed else 'None'} of {tried:,} bootstrap refits failed.")
        grade = Grade.CAUTION if failed > FAILED_REFITS * tried else grade
    if len(results.methods) == 1:
        parts.append("One interval method was run, so none checks another.")
    return Check("Convergence", Grade.FAIL if faults else grade, " ".join(parts), faults)


def _fit(results: Results) -> Check:
    parts, poor, grade = [], [], Grade.PASS
    for name, series in results.summary["series"].items():
        if series["fits_poorly"]:
            poor.append(name)
        parts.append(
            f"The curve misses the smoothed {name} by {significant(series['wape'], 2)}% of their "
            f"total (R² {at_place(series['r2'], -3)}), and its {results.level} band holds "
            f"{percent(series['band_coverage'])} of the reports."
        )
        if series["variance_inflation"] > 1:
            parts.append("The errors run in streaks, so the intervals were widened.")
        is_narrow = series["band_coverage"] < results.options["level"] - COVERAGE_SLACK
        if is_narrow or series["variance_inflation"] > 1:
            grade = Grade.CAUTION
    faults = [f"the model does not fit the {in_words(poor)}"] if poor else []
    return Check("Fit", Grade.FAIL if poor else grade, " ".join(parts), faults)


def _identifiability(results: Results) -> Check:
    known, assumed, lost = (
        with_status(results, status) for status in ("estimated", "prior-driven", "not-identifiable")
    )
    rests = results.identifiability["rests_on_priors"]
    given = ", given the priors" if any(name in rests for name in known) else ""
    parts = [f"The data determine {in_words(known)}{given}."] if known else []
    if assumed:
        parts.append(f"Assumed, not found: {in_words(assumed)}.")
    chosen = results.options["parameters"]
    if defaults := [n for n in assumed if n in results.model["parameters"] and n not in chosen]:
        parts.append(
            f"Check that the model file's default for {in_words(defaults)} suits this disease."
        )
    if lost:
        parts.append(f"The data cannot determine {in_words(lost)}.")
    if "R0" in lost or not known:
        fault = f"the data cannot determine {'R0' if 'R0' in lost else 'any parameter'}"
        return Check("Identifiability", Grade.FAIL, " ".join(parts) or "Nothing is free.", [fault])
    return Check("Identifiability", Grade.CAUTION if lost else Grade.PASS, " ".join(parts))


def _data(results: Results) -> Check:
    parts, grade = ["The counts are simulated."] * results.is_simulated, Grade.PASS
    for name, series in results.series.items():
        if not series.changes:
            parts.append(f"The {name} are used as reported.")
            continue
        rules = Counter(RULES.get(change.rule, OTHER_RULE) for change in series.changes)
        done = in_words(f"{uses:,} {words[uses > 1]}" for words, uses in rules.items())
        parts.append(f"In the {name}, {done}.")
        moved = sum(c.end - c.start + 1 for c in series.changes if c.rule in REWRITING_RULES)
        if moved > REWRITTEN_DAYS * series.days.sum():
            parts.append("Counts were moved on over a quarter of the days.")
            grade = Grade.CAUTION
    if any(series.changes for series in results.series.values()):
        parts.append("Each change is listed under Provenance.")
    return Check("Data", grade, " ".join(parts))


def _comparison(results: Results) -> Check:
    if warnings := results.stage_warnings["comparison"]:
        return Check("Other models", Grade.CAUTION, " ".join(warnings))
    return Check("Other models", Grade.PASS, "None that was tried has a clearly better AIC.")


def _validation(results: Results) -> Check:
    backtest = results.summary["backtest"]
    relative, coverage = backtest["relative_wis"], backtest["coverage95"]
    text = (
        f"One and two weeks ahead, forecasts scored {'better' if relative < 1 else 'no better'} "
        f"than repeating the last week (relative score {relative:.2f}), and their 95% bands held "
        f"{percent(coverage)} of the outcomes."
    )
    is_good = relative < 1 and coverage >= 0.95 - COVERAGE_SLACK
    return Check("Unseen weeks", Grade.PASS if is_good else Grade.CAUTION, text)
