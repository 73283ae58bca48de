"""Concerns about counts that may not all be in yet."""

from collections.abc import Iterator, Mapping
from typing import Any

from epilag.diagnostics.concern import Concern
from epilag.inference.fitting.fit import Fit


def unfinished(fit: Fit, without: Mapping[str, Any] | None) -> Iterator[Concern]:
    """`without` is the latest Rt without the suspect days."""
    main, name = fit.problem.observations.main, fit.problem.observations.names[0]
    if part := main.unfinished:
        yield Concern(
            f"The {name} become known after {part.mean_delay:.1f} days on average (sd "
            f"{part.sd_delay:.1f}), so {part.shares[-1]:.0%} of those of "
            f"{main.label(main.end[-1])} are in. The fit allows for that and for its "
            "uncertainty; see nowcast.csv."
        )
    if not without:
        return
    days = without["days"]
    rt = "Without them there are too few cases for Rt."
    if without["date"]:
        rt = (
            f"Without them the latest Rt is {without['estimate']:.2f} ({without['lower']:.2f} to "
            f"{without['upper']:.2f}), on {without['date']}."
        )
    text = (
        f"The {name} of the last {days} day(s) may be incomplete, as counts by onset or specimen "
        f"date are, and those of a holiday or an unfinished week. They would pass for a fall. {rt} "
        f"Give --incomplete {days} to leave them out, --incomplete 0 if the fall is real, or "
        "--report-date-column to fill them in."
    )
    yield Concern(text, "caution", "data", "the last days may be incomplete")
