"""The generation time and the delays of an analysis, written into its model as parameters."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epilag.errors import EpilagError
from epilag.models import delays as written
from epilag.models.diseases.disease import HIGHEST_R, Disease, Duration, load_disease
from epilag.models.generation_time import STAGE_ROLES, timing_parameters, with_generation_time
from epilag.models.groups.parameters import parted
from epilag.models.model import Model
from epilag.models.priors import Prior, parse_prior
from epilag.statistical_model.options import FitOptions, Period, StreamChoice
from epilag.statistical_model.parameters.added import with_parameter
from epilag.statistical_model.parameters.inputs import with_input_parameters
from epilag.statistical_model.parameters.strata import with_parts

NO_DISEASE = "none"
# What the dates of a series are taken to be, unless the analysis says.
DATED_BY = {"cases": "report", "deaths": "death"}
GIVEN = "Given with the analysis."
MAX_DELAY_DAYS = 365.0


@dataclass(frozen=True)
class Delay:
    """`mean` and `share` name parameters. Without `share`, the model's own share is counted."""

    mean: str
    sd: float
    share: str | None = None


@dataclass(frozen=True)
class Timing:
    model: Model
    # By series. Any other series has the delay that the model's equations give it.
    delays: dict[str, Delay]
    # What was used and where it comes from, as summary.json has it.
    record: dict[str, Any]
    # A reproduction number above this is hard to believe.
    highest_r: float
    # The names of the parameters that were added for inputs, by their purpose.
    input_parameters: dict[str, str]


def chooses_own_timing(
    model: Model, series: Sequence[str], options: FitOptions, also: Collection[str] = ()
) -> bool:
    """Whether the analysis speaks of parameters that the model's default disease would displace."""
    named = {*options.parameters, *(options.free or ()), *also}
    if options.preset is not None or {*named, *options.changing} & {*timing_parameters(model)}:
        return True
    # Deaths and further series also depend on the rates that lead to them.
    others = {name for role, name in model.roles.items() if role not in STAGE_ROLES}
    return _wholes(series) != ["cases"] and bool(named & model.parameters.keys() - others)


def _wholes(series: Sequence[str]) -> list[str]:
    return [name for name in series if not parted(name)[1]]


def timing_of(model: Model, series: Sequence[str], options: FitOptions) -> Timing:
    """`series` are the observables that are fitted, the main one first."""
    if options.generation_time and options.serial_interval:
        raise EpilagError("give a generation time or a serial interval, but not both")
    stated = options.generation_time or options.serial_interval
    name, is_default = options.disease or model.disease, options.disease is None
    disease = load_disease(name) if name and name.lower() != NO_DISEASE else None
    is_own = is_default and chooses_own_timing(model, series, options)
    record: dict[str, Any] = {"disease": None, "generation_time": None, "delays": {}}
    timed, delays, assumed = model, {}, []
    if stated or (disease and not is_own):
        period, origin = (stated, _given()) if stated else _of(disease.generation_time)  # type: ignore[union-attr]
        timed = _with_generation_time(model, period, options)
        is_serial = options.serial_interval is not None
        record["generation_time"] = vars(period) | origin | {"from_serial_interval": is_serial}
        assumed += ["generation_time"] * (is_default and not stated)
    for index, observable in enumerate(_wholes(series)):
        stream = options.streams.get(observable, StreamChoice())
        given, dated_by = (
            (stream.delay, None) if index else (options.report_delay, options.dated_by)
        )
        if stream.ascertainment is not None and not (given or (disease and observable in DATED_BY)):
            raise EpilagError(
                f"series.{observable}: with an ascertainment it counts a share of the infections "
                "after a delay; give its `delay: [mean, sd]` too"
            )
        if given or dated_by or stream.ascertainment is not None:
            _check_delayable(model, observable)
        elif not disease or is_own or (is_default and stated) or _has_own_delay(model, observable):
            continue
        if not (dated_by := dated_by or DATED_BY.get(observable, "report" if given else None)):
            continue
        period, origin = (given, _given()) if given else _delay(disease, dated_by)
        timed, delays[observable] = _with_delay(
            timed, observable, period, dated_by, disease, stream, index
        )
        record["delays"][observable] = vars(period) | origin | {"dated_by": dated_by}
        assumed += ["delay"] * (is_default and not given and dated_by != "infection")
    if disease and (assumed or not is_default):
        record["disease"] = {"name": disease.name, "title": disease.title}
    record["assumed_timings"] = sorted(set(assumed))
    added, highest_r = with_input_parameters(timed, options), disease.highest_r if disease else None
    whole = with_parts(added.model, series, options)
    return Timing(whole, delays, record, highest_r or HIGHEST_R, added.names)


def _given() -> dict[str, Any]:
    return {"source": GIVEN, "assumed": False}


def _of(duration: Duration) -> tuple[Period, dict[str, Any]]:
    prior = _lognormal(duration.mean, duration.mean_log_sd)
    period = Period(duration.mean, duration.sd, str(prior) if prior else None)
    return period, {"source": duration.source, "assumed": duration.assumed}


def _lognormal(median: float, log_sd: float) -> Prior | None:
    return Prior("lognormal", median, round(log_sd, 3)) if log_sd >= 1e-3 else None


def _delay(disease: Disease | None, dated_by: str) -> tuple[Period, dict[str, Any]]:
    if dated_by == "infection":
        return Period(0.0, 0.0), _given()
    if disease is None:
        raise EpilagError(
            f"the delay from infection to {dated_by} is a disease's, and this analysis has none; "
            "give --disease, or --report-delay MEAN,SD"
        )
    return _of(disease.delay(dated_by))


def _with_generation_time(model: Model, period: Period, options: FitOptions) -> Model:
    stages = [model.roles[role] for role in STAGE_ROLES if role in model.roles]
    for name in stages:
        if name in options.parameters or name in (options.free or ()):
            raise EpilagError(
                f"{name} follows from the generation time, and cannot also be set or estimated; "
                f"leave {name} out, or use --disease none and no generation time"
            )
    if options.preset and (clash := set(stages) & model.presets.get(options.preset, {}).keys()):
        raise EpilagError(
            f"the preset {options.preset} sets {min(clash)}, which follows from the generation "
            "time; leave out one of the two"
        )
    chosen = {n: c.fixed for n, c in options.parameters.items() if c.fixed is not None}
    fixed = {**model.presets.get(options.preset or "", {}), **chosen}
    known = {name: value for name, value in fixed.items() if name in model.parameters}
    prior = parse_prior(period.prior) if period.prior else None
    return with_generation_time(model, period.mean, period.sd, prior, known)


def _check_delayable(model: Model, observable: str) -> None:
    if model.observables[observable].level or not model.infection_flows:
        raise EpilagError(
            f"'{observable}' in {model.name} is not a count of infections, so it takes no delay "
            "from infection to report; leave out its delay and ascertainment, or --dated-by"
        )


def _has_own_delay(model: Model, name: str) -> bool:
    """People in a state, and an observable with a delay written into it, keep the model's."""
    observable = model.observables[name]
    return observable.level or observable.expression.has(written.Delay)


def _with_delay(
    model: Model,
    observable: str,
    period: Period,
    dated_by: str,
    disease: Disease | None,
    stream: StreamChoice,
    index: int,
) -> tuple[Model, Delay]:
    if not period.mean <= MAX_DELAY_DAYS >= period.sd:
        raise EpilagError(f"a delay may be at most {MAX_DELAY_DAYS:g} days; give it in days")
    name = (
        "death_delay" if dated_by == "death" else f"{observable}_delay" if index else "report_delay"
    )
    prior = parse_prior(period.prior) if period.prior else None
    meaning = f"mean time from infection to {dated_by}"
    model, mean = with_parameter(model, name, period.mean, "day", MAX_DELAY_DAYS, prior, meaning)
    if (share := stream.ascertainment) is not None:
        prior = parse_prior(share) if isinstance(share, str) else None
        share = float(prior.quantile(np.array(0.5), upper=False) if prior else share)
        name, meaning = (
            f"{observable}_ascertainment",
            f"share of infections counted as {observable}",
        )
        model, name = with_parameter(model, name, share, "", 1.0, prior, meaning)
        return model, Delay(mean, period.sd, name)
    if dated_by != "death" or not (disease and disease.fatality):
        return model, Delay(mean, period.sd)
    share, meaning = disease.fatality.share, "share of infections that end in a reported death"
    prior = _lognormal(share, disease.fatality.log_sd)
    model, fatality = with_parameter(model, "fatality", share, "", 1.0, prior, meaning)
    return model, Delay(mean, period.sd, fatality)
