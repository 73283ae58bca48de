"""Every choice that a fit leaves to the user, with its default."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from epilag.models.groups.contacts import Contacts

METHODS = ("fisher", "profile", "bootstrap", "mcmc")
NOISES = ("negative-binomial", "poisson", "normal", "lognormal", "binomial")
# The name of the series of imported cases, and of the parameter that follows it.
IMPORTED = "imported_infections"
# In front of a parameter's name, this names the series that the parameter follows.
INPUT = "input:"


def is_fitted(series: str) -> bool:
    """Any other series is taken as known."""
    return series != IMPORTED and not series.startswith(INPUT)


@dataclass(frozen=True)
class ParameterChoice:
    """What the user says of one parameter. Whatever is left out comes from the model file."""

    fixed: float | None = None
    # Estimate it from the data alone, dropping the model file's prior.
    free: bool = False
    # As in a model file, such as "lognormal(5.2, 0.14)".
    prior: str | None = None
    bounds: tuple[float, float] | None = None
    # The parameter is zero before this day, counted as in `Series`.
    starts: int | None = None


@dataclass(frozen=True)
class Period:
    """A distribution of times, in days."""

    mean: float
    sd: float
    # Of the mean, as in a model file. Without one the mean is exact.
    prior: str | None = None


@dataclass(frozen=True)
class StreamChoice:
    """What the user says of how one further series is observed."""

    # From infection to the dates of the series.
    delay: Period | None = None
    # The share of the infections that it counts: a number, or a prior as in a model file.
    ascertainment: float | str | None = None
    noise: str | None = None


@dataclass(frozen=True)
class FitOptions:
    population: float | None = None
    preset: str | None = None
    transmission: str = "varying"
    parameters: Mapping[str, ParameterChoice] = field(default_factory=dict)
    # A shipped disease, a file or "none". None takes the model file's, unless timings are chosen.
    disease: str | None = None
    generation_time: Period | None = None
    # Stands in for the generation time.
    serial_interval: Period | None = None
    # From infection to the dates of the main series.
    report_delay: Period | None = None
    dated_by: str | None = None
    # The likelihood of the main series, and what is said of each further one.
    noise: str = NOISES[0]
    streams: Mapping[str, StreamChoice] = field(default_factory=dict)
    # The days of steps in transmission, counted as in `Series`, and "auto" to look for others.
    change: tuple[int | str, ...] = ()
    # The parameters that follow a series, those that follow a curve, and the days of others' steps.
    input: tuple[str, ...] = ()
    vary: tuple[str, ...] = ()
    parameter_changes: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    model_start: int | None = None
    # Matched to the groups of the data, and what is estimated for each group.
    contacts: "Contacts | None" = None
    by_group: tuple[str, ...] = ("susceptibility",)
    strain_generation_time: Mapping[str, Period] = field(default_factory=dict)
    # The first and last day of infection over which R0 is averaged.
    r0_window: tuple[int, int] | None = None
    # If given, these are estimated, and the model file's own free list and priors are set aside.
    free: tuple[str, ...] | None = None
    # "model" weighs by the variance that the fit predicts, "observed" by 1 / max(observed, 1).
    weights: str = "model"
    smoothing_days: int = 7
    # None takes the spacing from the length of the series.
    knot_days: float | None = None
    opening_days: int = 7
    starts: int = 4
    methods: tuple[str, ...] = METHODS
    level: float = 0.95
    seed: int = 1
    replicates: int = 1000
    ensembles: int = 4
    max_steps: int = 20_000

    @property
    def change_days(self) -> list[int]:
        return sorted({day for day in self.change if isinstance(day, int)})

    @property
    def changing(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.input, *self.vary, *self.parameter_changes)))
