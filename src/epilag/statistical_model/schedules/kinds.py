"""From the options of a fit to its schedules, with one function for each way of asking for one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from epilag.data.series import Series
from epilag.errors import EpilagError
from epilag.models.generation_time import STAGE_ROLES
from epilag.statistical_model.observation.observed import Observations
from epilag.statistical_model.options import FitOptions, ParameterChoice
from epilag.statistical_model.parameters import inputs as meanings
from epilag.statistical_model.parameters.timing import Timing
from epilag.statistical_model.schedules.estimated import Curve, Steps
from epilag.statistical_model.schedules.followed import Daily, Doses, Factor, Vaccination, Values
from epilag.statistical_model.schedules.interface import Schedule
from epilag.statistical_model.schedules.starting import Starting


@dataclass(frozen=True)
class Request:
    timing: Timing
    observations: Observations
    options: FitOptions
    # By the parameter that follows each.
    inputs: Mapping[str, Series]

    def row(self, name: str) -> int:
        return list(self.timing.model.parameters).index(name)

    def is_chosen(self, name: str) -> bool:
        """Whether the analysis gives the parameter a value, or asks for it to be estimated."""
        choice = replace(self.options.parameters.get(name, ParameterChoice()), starts=None)
        return choice != ParameterChoice() or name in (self.options.free or ())


def _followed(request: Request) -> Iterator[Schedule]:
    model, added = request.timing.model, request.timing.input_parameters
    for name, series in request.inputs.items():
        daily, unit = Daily.of(series, request.observations.first_day), model.days_per_unit
        meaning = meanings.meaning_of(model, name)
        people = request.row(model.roles["population"]) if "population" in model.roles else None
        if meaning in (meanings.VACCINATION, meanings.DOSES) and request.is_chosen(name):
            raise EpilagError(f"{name} follows the doses, so it cannot also be set; leave it out")
        if meaning == meanings.VACCINATION:
            rows = (request.row(added[purpose]) for purpose in ("efficacy", "lag"))
            yield Vaccination(name, daily, unit, people, *rows)
        elif meaning == meanings.DOSES:
            yield Doses(name, daily, unit, people)
        elif meaning == meanings.TESTS and not series.level:
            shown = replace(daily, values=daily.on(np.arange(request.observations.days)))
            yield Factor(name, daily, shown.busiest_week, request.row(added["power"]))
        elif meaning == meanings.FACTOR or request.is_chosen(name):
            yield Factor(name, daily)
        elif meaning == meanings.COUNTS:
            yield Values(name, daily, unit, opening=0.0)
        else:
            yield Values(name, daily)


def _range(request: Request, name: str) -> tuple[float, float]:
    parameter = request.timing.model.parameters[name]
    if parameter.low < 0:
        raise EpilagError(
            f"{name} can be negative, and only a rate or a share can vary; "
            "give it a range from zero up in the model file"
        )
    return 0.0, parameter.high


def _curves(request: Request) -> Iterator[Schedule]:
    for name in request.options.vary:
        yield Curve(name, *_range(request, name), request.observations.days)


def _steps(request: Request) -> Iterator[Schedule]:
    data = request.observations
    for name, days in request.options.parameter_changes.items():
        for day in days:
            if not 0 < day - data.first_day < data.days:
                given, *ends = map(
                    data.main.label, (day, data.first_day + 1, data.first_day + data.days - 1)
                )
                raise EpilagError(
                    f"the reports cannot show a step in {name} on {given}; give a day from "
                    f"{ends[0]} to {ends[1]}"
                )
        yield Steps(name, *_range(request, name), tuple(day - data.first_day for day in days))


def _starting(request: Request) -> Iterator[Schedule]:
    for name, choice in request.options.parameters.items():
        if choice.starts is not None:
            yield Starting(name, choice.starts - request.observations.first_day)


# In the order in which they act.
SCHEDULES: tuple[Callable[[Request], Iterator[Schedule]], ...] = (
    _followed,
    _curves,
    _steps,
    _starting,
)


def schedules_of(request: Request) -> list[Schedule]:
    return [schedule for kind in SCHEDULES for schedule in kind(request)]


def with_levels(request: Request, schedules: list[Schedule]) -> FitOptions:
    """The options, with what each schedule implies for the value that it starts from."""
    model, options = request.timing.model, request.options
    is_timed = request.timing.record["generation_time"] is not None
    derived = {model.roles.get(role) for role in STAGE_ROLES if is_timed}
    choices = dict(options.parameters)
    for schedule in reversed(schedules):
        name = schedule.parameter
        choice = options.parameters.get(name, ParameterChoice())
        if schedule.replaces:
            typical = schedule.typical if isinstance(schedule, Values) else 0.0
            choices[name] = replace(choice, fixed=typical)
        elif schedule.size and not (request.is_chosen(name) or name in derived):
            is_estimated = name in model.free or model.parameters[name].prior
            choices[name] = replace(choice, free=not is_estimated)
    return replace(options, parameters=choices)
