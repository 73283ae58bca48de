"""What the estimates take for granted, in words that need no knowledge of the model."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from epilag.report.estimates import meaning, rounded_row, with_unit
from epilag.report.pages.headline import generation_time, stated
from epilag.results.read import Results
from epilag.results.rounding import at_place, in_words, percent, significant

DATES = {"onset": "the start of symptoms", "report": "its report", "death": "death"}
# Over a longer series, new variants and changes in testing are likely.
LONG_DAYS = 365


@dataclass(frozen=True)
class Assumption:
    topic: str
    text: str
    source: str = ""


def assumptions(results: Results) -> list[Assumption]:
    parts = (_disease, _generation_time, _delays, _reporting, _transmission, _inputs, _population)
    return [each for part in (*parts, _groups_or_strains) for each in part(results)]


def _disease(results: Results) -> Iterator[Assumption]:
    if not (disease := results.summary.get("disease")):
        return
    text = f"{disease['title']}."
    if results.summary["assumed_timings"]:
        text += " No disease was named, so this one was assumed. For another, R0 and Rt are wrong."
    if results.main.end[-1] - results.main.start[0] > LONG_DAYS:
        text += " Its timings are used for the whole period, though they may have changed."
    yield Assumption("Disease", text)


def _generation_time(results: Results) -> Iterator[Assumption]:
    row, record = generation_time(results), results.summary.get("generation_time")
    if not row or row["status"] == "not-identifiable":
        return
    text = f"From one infection to those that it causes takes {stated(row)} on average"
    if record:
        text += f", with a standard deviation of {_days(record['sd'])}."
        text += " The serial interval stands in for it." * record["from_serial_interval"]
    else:
        is_found = row["status"] == "estimated"
        text += ", as estimated from these data." if is_found else ", by the model's own rates."
    yield Assumption("Generation time", text, record["source"] if record else "")


def _delays(results: Results) -> Iterator[Assumption]:
    delays = results.summary.get("delays", {})
    wholes = [name for name in results.series if name not in results.parts]
    for name in wholes if results.leading_row("R0") else ():
        topic = f"Delay of the {name}" if len(wholes) > 1 else "Delay"
        if not (delay := delays.get(name)):
            text = f"The {name} follow infection as the model says, with no delay of reporting."
            yield Assumption(topic, text)
        elif delay["dated_by"] == "infection":
            yield Assumption(topic, f"The {name} are dated by the day of infection.")
        else:
            text = (
                f"From an infection to {DATES[delay['dated_by']]} takes {_days(delay['mean'])} on "
                f"average, with a standard deviation of {_days(delay['sd'])}. If it takes longer, "
                "every change in Rt came that much earlier."
            )
            yield Assumption(topic, text, delay["source"])


def _reporting(results: Results) -> Iterator[Assumption]:
    role = results.model.get("roles", {}).get("reporting", "")
    delay = results.summary.get("delays", {}).get(next(iter(results.series)), {})
    is_fatal = delay.get("dated_by") == "death" and results.leading_row("fatality")
    row = results.leading_row("fatality" if is_fatal else role)
    if not row or row["status"] == "not-identifiable":
        return
    end = "end in a reported death" if is_fatal else "are reported"
    text = f"{_share(row)} of infections {end}"
    text += ", as estimated from these data." if row["status"] == "estimated" else "."
    if row["parameter"] not in _changing(results):
        early = " after the first cases" * results.summary["fit"].get("start_of_testing", False)
        text += (
            f" That share is taken not to change{early}, so a rise in testing looks like growth."
        )
    yield Assumption("Share counted", text)


def _transmission(results: Results) -> Iterator[Assumption]:
    if not results.leading_row("R0"):
        return
    text = "It is constant, so the estimates cannot show control measures or a change in behaviour."
    if results.is_varying:
        days = [results.when(day) for day in results.table("changes.csv").get("date", ())]
        text = "It changes gradually, as fast as the data require"
        text += f", and in a step on {in_words(days)}." if days else "."
    text += (
        " Imported cases infect others, and are not counted as infected locally."
        if results.has_imports
        else " All cases count as infected locally, so imported ones make Rt look higher."
    )
    yield Assumption("Transmission", text)


def _inputs(results: Results) -> Iterator[Assumption]:
    inputs = results.summary.get("inputs", {})
    for name in _changing(results):
        subject = f"The {meaning(results, name) or name}"
        if name not in inputs:
            shape = "along a smooth curve" if name in results.options["vary"] else "in steps"
            yield Assumption("Change over time", f"{subject} changes {shape}, as estimated.")
            continue
        text = f"{subject} follows a series that was given as {inputs[name]}."
        efficacy, lag = map(results.leading_row, ("vaccine_efficacy", "vaccine_lag"))
        if inputs[name] == "people vaccinated" and efficacy and lag:
            wait = with_unit(rounded_row(lag).estimate, lag["unit"])
            text += f" {_share(efficacy)} of them are protected from infection, after {wait}."
        yield Assumption("Given series", text)


def _population(results: Results) -> Iterator[Assumption]:
    if people := results.options["population"]:
        yield Assumption("Population", f"{at_place(people, 0)} people.")


def _groups_or_strains(results: Results) -> Iterator[Assumption]:
    if results.options.get("contacts"):
        own = in_words(results.options["by_group"])
        text = "They mix as the contact matrix says, and all contacts rise and fall together. "
        text += f"They also differ in {own}, which stands for" if own else "That must explain"
        yield Assumption("Groups", f"{text} every other difference in their counts.")
    if results.strains:
        text = (
            "Infection with one protects from all alike, so a strain that escapes immunity shows "
            "as one that transmits better. The typed cases are a fair sample of all."
        )
        for name, time in results.options["strain_generation_time"].items():
            text += f" The generation time of {name} is {_days(time['mean'])}."
        yield Assumption("Strains", text)


def _changing(results: Results) -> list[str]:
    return list(dict.fromkeys(results.table("varying.csv").get("parameter", ())))


def _days(value: float) -> str:
    return f"{significant(value, 3 if value >= 10 else 2)} days"


def _share(row: dict[str, Any]) -> str:
    estimate, lower, upper = (
        percent(share) if not share < 0.1 else f"{significant(100 * share, 2)}%"
        for share in (row["estimate"], row["lower"], row["upper"])
    )
    has_limits = 0 <= row["lower"] < row["upper"] <= 1
    return f"{estimate} ({lower} to {upper})" if has_limits else estimate
