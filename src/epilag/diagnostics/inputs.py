"""What the results rest on where parameters follow series."""

from collections.abc import Iterator

from epilag.diagnostics.concern import Concern
from epilag.inference.fitting.fit import Fit
from epilag.statistical_model.parameters import inputs as meanings
from epilag.statistical_model.schedules.followed import Factor


def assumptions(fit: Fit) -> Iterator[Concern]:
    problem, epidemic = fit.problem, fit.problem.epidemic
    added, chosen = problem.timing.input_parameters, problem.options.parameters
    efficacy = added.get("efficacy", "")
    if efficacy and efficacy not in chosen and epidemic.model.parameters[efficacy].prior:
        text = (
            f"No efficacy was given, so the vaccine is assumed to protect {meanings.EFFICACY:.0%} "
            f"of people against infection (prior {meanings.EFFICACY_PRIOR}). The counts cannot "
            f"check that. Set {efficacy} or give it a prior, and check {added['lag']}."
        )
        yield Concern(text, "caution", "assumptions", "the vaccine's efficacy was assumed")
    has_tests = any(isinstance(s, Factor) and s.power is not None for s in epidemic.schedules)
    if has_tests and added["power"] not in chosen:
        text = (
            "The share of infections that is reported is taken to be proportional to the tests "
            "done. Where tests rose because infections did, that hides some real growth; "
            f"a {added['power']} below 1 allows for it."
        )
        yield Concern(text, "note", "assumptions")


def inputs_in_words(fit: Fit) -> dict[str, str]:
    """For each parameter that follows a series, what that series is taken to be."""
    model, words = fit.problem.epidemic.model, {}
    for schedule in reversed(fit.problem.epidemic.schedules):
        if (name := schedule.parameter) not in fit.problem.options.input:
            continue
        if meanings.meaning_of(model, name) in (meanings.VACCINATION, meanings.DOSES):
            words[name] = "people vaccinated"
        elif isinstance(schedule, Factor):
            words[name] = "a factor" if schedule.power is None else "tests done"
        else:
            words[name] = "its values"
    return words
