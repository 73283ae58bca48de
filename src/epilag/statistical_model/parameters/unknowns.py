"""Which parameters are unknown, and the coordinates in which they are estimated.

A parameter with a prior is held as its normal score under that prior, so every prior is one more
residual of a least-squares problem. Any other is held as the log of its value, with an offset where
its range reaches zero.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from epilag.arrays import Bools, Floats
from epilag.errors import EpilagError
from epilag.models.model import Model
from epilag.models.priors import Prior, parse_prior
from epilag.models.values import (
    check_name,
    defaults_from,
    given_values,
    parameter_values,
    vectorize,
)
from epilag.statistical_model.options import FitOptions, ParameterChoice

MAX_SCORE = 8.0


@dataclass(frozen=True)
class Unknown:
    name: str
    low: float
    high: float
    typical: float
    prior: Prior | None

    @property
    def offset(self) -> float:
        return 0.0 if self.low > 0 else 0.1 * abs(self.typical) - self.low

    @property
    def box(self) -> tuple[float, float]:
        if self.prior:
            return -MAX_SCORE, MAX_SCORE
        return math.log(self.low + self.offset), math.log(self.high + self.offset)

    @cached_property
    def cut_tails(self) -> tuple[float, float]:
        """The prior probability below and above the allowed range."""
        if not self.prior:
            return 0.0, 0.0
        return self.prior.tail(self.low, upper=False), self.prior.tail(self.high, upper=True)

    def value(self, coordinate: Floats) -> Floats:
        if not self.prior:
            return np.clip(np.exp(coordinate) - self.offset, self.low, self.high)
        below, above = self.cut_tails
        tail = (1 - below - above) * ndtr(-np.abs(coordinate))
        lower_half = self.prior.quantile(below + tail, upper=False)
        return np.where(coordinate > 0, self.prior.quantile(above + tail, upper=True), lower_half)

    def coordinate(self, value: Floats | float) -> Floats:
        """The inverse of `value`, for a parameter without a prior."""
        return np.log(np.clip(value, self.low, self.high) + self.offset)


class ParameterSpace:
    """The map from the coordinates of the unknowns to values for all of a model's parameters."""

    def __init__(self, model: Model, unknowns: list[Unknown], fixed: Mapping[str, float]) -> None:
        self.model = model
        self.unknowns = unknowns
        self.names = [unknown.name for unknown in unknowns]
        self.fixed = {name: value for name, value in fixed.items() if name not in self.names}
        self.has_prior: Bools = np.array([bool(u.prior) for u in unknowns], dtype=bool)
        given = [*self.names, *self.fixed]
        self.expressions = defaults_from(model, given)
        self._resolve = vectorize(given, list(self.expressions.values()))

    def __len__(self) -> int:
        return len(self.unknowns)

    def row(self, name: str) -> int:
        return list(self.model.parameters).index(name)

    def values(self, x: Floats) -> Floats:
        """One row a parameter and one column a point, for points in the rows of `x`."""
        given = np.empty((len(self) + len(self.fixed), len(x)))
        for index, unknown in enumerate(self.unknowns):
            given[index] = unknown.value(x[:, index])
        given[len(self) :] = np.fromiter(self.fixed.values(), float)[:, None]
        return self._resolve(given)

    def centre(self) -> Floats:
        """The medians of the priors, and the typical values of the rest."""
        return np.array([0.0 if u.prior else u.coordinate(u.typical) for u in self.unknowns])


def parameter_space(
    model: Model, options: FitOptions, unseen: Collection[str] = ()
) -> ParameterSpace:
    """No series depends on the `unseen` parameters, so the model file cannot free them."""
    choices = options.parameters
    for name in (*choices, *(options.free or ())):
        check_name(model, name)
    fixed = {name: c.fixed for name, c in choices.items() if c.fixed is not None}
    settings = {**_population(model, options), **fixed}
    values = parameter_values(model, options.preset, settings)
    replaced = _replaced_by_the_curve(model, options)
    unknowns = []
    for name in model.parameters:
        choice = choices.get(name, ParameterChoice())
        freed = choice.free or name in (options.free or ())
        if name in fixed and (freed or choice.prior):
            raise EpilagError(f"{name} is both fixed and estimated; choose one of the two")
        if name in fixed or name in replaced:
            continue
        prior = parse_prior(choice.prior) if choice.prior else None
        if not (prior or freed) and options.free is None and name not in unseen:
            freed, prior = _as_in_the_file(model, name, options)
        if prior or freed or choice.bounds:
            unknowns.append(_unknown(model, name, values[name], prior, choice.bounds))
    return ParameterSpace(model, unknowns, given_values(model, options.preset, settings))


def _as_in_the_file(model: Model, name: str, options: FitOptions) -> tuple[bool, Prior | None]:
    """Whether the model file frees a parameter, and with which prior.

    The share reported shows only in how soon the susceptibles run out. Constant transmission lets
    the data decide it, and under varying transmission they cannot.
    """
    is_free, prior = name in model.free, model.parameters[name].prior
    if is_free and name == model.roles.get("reporting"):
        return (False, prior) if options.has_curve else (True, None)
    return is_free, prior


def departures_from_the_file(space: ParameterSpace, options: FitOptions) -> list[str]:
    """Notes on a prior or a `free` of the model file that the fit does not follow."""
    model, name = space.model, space.model.roles.get("reporting", "")
    if name not in model.free or name in options.parameters or options.free is not None:
        return []
    prior = model.parameters[name].prior
    if not options.has_curve and prior and name in space.names:
        return [
            f"{name} is estimated from the data alone. Its prior in the model file, {prior}, "
            "serves varying transmission; to use it here, give it as a prior of the analysis."
        ]
    if options.has_curve and not prior:
        return [
            f"{name} is free in the model file, but is held at its default, because the data "
            "cannot show it when transmission varies. Give it a prior to carry its uncertainty."
        ]
    return []


def _population(model: Model, options: FitOptions) -> dict[str, float]:
    name = model.roles.get("population")
    if name is None:
        return {}
    stated = options.parameters.get(name, ParameterChoice()).fixed
    if options.population is not None:
        return {name: options.population}
    if stated is None and name not in model.presets.get(options.preset or "", {}):
        raise EpilagError(
            "the size of the population is not known; give --population, "
            "or `population` in the configuration"
        )
    return {}


def _replaced_by_the_curve(model: Model, options: FitOptions) -> list[str]:
    """With varying transmission, the flow of infections takes the place of these parameters."""
    if not options.has_curve:
        return []
    replaced = [model.roles[role] for role in ("transmission", "seed") if role in model.roles]
    for name in replaced:
        if options.parameters.get(name, ParameterChoice()) not in (
            ParameterChoice(),
            ParameterChoice(free=True),
        ):
            raise EpilagError(
                f"with varying transmission {name} follows from the data and cannot be set; "
                "use --transmission constant, or leave it out"
            )
    return replaced


def _unknown(
    model: Model, name: str, value: float, prior: Prior | None, bounds: tuple[float, float] | None
) -> Unknown:
    allowed = model.parameters[name]
    low, high = bounds or (allowed.low, allowed.high)
    if not allowed.low <= low < high <= allowed.high:
        raise EpilagError(
            f"the bounds {low:g} to {high:g} of {name} cannot be used; give them in ascending "
            f"order and within {allowed.low:g} to {allowed.high:g}"
        )
    typical = value or (1e-3 * (high - low) if math.isfinite(high - low) else 1.0)
    if not prior:
        reach = 1e6 * abs(typical)
        low = low if math.isfinite(low) else -10 * abs(typical)
        high = high if math.isfinite(high) else low + reach
        if low == 0 and name in (model.roles.get("seed"), model.roles.get("reporting")):
            low = min(typical, high) * 1e-8
    unknown = Unknown(name, low, high, typical, prior)
    if sum(unknown.cut_tails) > 1 - 1e-9:
        raise EpilagError(
            f"the prior {prior} of {name} lies outside its range, {low:g} to {high:g}; "
            "change the prior or the bounds"
        )
    return unknown


def prior_draws(space: ParameterSpace, count: int, rng: np.random.Generator) -> dict[str, Floats]:
    """What the sampler assumes of each unknown: its prior, or a flat one on its coordinate."""
    return {
        u.name: u.value(rng.standard_normal(count) if u.prior else rng.uniform(*u.box, count))
        for u in space.unknowns
    }
