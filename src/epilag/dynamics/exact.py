"""Expressions at given parameter values, in exact rational arithmetic.

Whether a quantity is conserved, or two equilibria are one, must not hang on rounding.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any

import sympy
from sympy import QQ
from sympy.polys.rings import PolyElement, PolyRing

from epilag.arrays import Floats
from epilag.errors import EpilagError
from epilag.models.model import Model
from epilag.models.values import vectorize

# The class of QQ's elements depends on which arithmetic library is installed.
Rational = Any
MAX_DEGREE = 24


class NotAlgebraicError(Exception):
    """The equations are beyond exact elimination."""


def rational(number: float) -> Rational:
    """The decimal that the user wrote, rather than its binary neighbour."""
    if not math.isfinite(number):
        raise EpilagError(
            "the model has no finite value at these parameters; look for a division by zero"
        )
    return QQ(*Decimal(repr(float(number))).as_integer_ratio())


@lru_cache(maxsize=1024)
def _numeric(model: Model, expression: sympy.Expr) -> Callable[[Floats], Floats]:
    return vectorize(list(model.parameters), [expression])


class Evaluator:
    def __init__(self, model: Model, ring: PolyRing, values: Floats) -> None:
        self.model, self.ring, self.values = model, ring, values
        self.states = dict(zip(model.state_symbols, ring.gens, strict=True))
        self.known = dict(zip(model.parameter_symbols, map(rational, values), strict=True))

    def number(self, expression: sympy.Expr) -> Rational:
        """The value of an expression in parameters. Only functions such as exp are rounded."""
        if expression not in self.known:
            self.known[expression] = self._compute(expression)
        return self.known[expression]

    def _compute(self, expression: sympy.Expr) -> Rational:
        if expression.is_Rational:
            return QQ(expression.p, expression.q)
        if expression.is_Add:
            return sum(map(self.number, expression.args), QQ(0))
        if expression.is_Mul:
            return math.prod(map(self.number, expression.args), start=QQ(1))
        if expression.is_Pow and expression.exp.is_Integer and self.number(expression.base):
            return self.number(expression.base) ** int(expression.exp)
        return rational(_numeric(self.model, expression)(self.values)[0])

    def fraction(self, expression: sympy.Expr) -> tuple[PolyElement, PolyElement]:
        """Numerator and denominator as polynomials in the compartments."""
        if expression in self.states:
            return self.states[expression], self.ring.one
        if not expression.free_symbols & self.states.keys():
            return self.ring(self.number(expression)), self.ring.one
        if expression.is_Add or expression.is_Mul:
            top, bottom = self.fraction(expression.args[0])
            for over, under in map(self.fraction, expression.args[1:]):
                top = top * over if expression.is_Mul else top * under + over * bottom
                bottom = bottom * under
            return top, bottom
        if expression.is_Pow and not expression.exp.free_symbols & self.states.keys():
            power = self.number(expression.exp)
            if power.denominator == 1 and 0 < abs(power) <= MAX_DEGREE:
                top, bottom = (part ** abs(int(power)) for part in self.fraction(expression.base))
                return (top, bottom) if power > 0 else (bottom, top)
        raise NotAlgebraicError
