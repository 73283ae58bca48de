"""Parameters that an analysis adds to its model, such as a delay or a vaccine's efficacy."""

from dataclasses import replace
from functools import cache

import sympy

from epilag.models.model import Model, Parameter
from epilag.models.priors import Prior


@cache
def with_parameter(
    model: Model, name: str, value: float, unit: str, high: float, prior: Prior | None, meaning: str
) -> tuple[Model, str]:
    """Also the name that it got. Cached, because a model is compiled once for each object."""
    while name in {*model.parameters, *model.compartments, *model.derived, *map(str, model.named)}:
        name += "_"
    parameter = Parameter(sympy.Float(value), unit, 0.0, high, prior, meaning)
    return replace(model, parameters={**model.parameters, name: parameter}), name
