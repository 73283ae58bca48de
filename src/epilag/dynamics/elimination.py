"""Every positive solution of a polynomial system, by exact elimination.

Mass-action equations are linear in each single compartment, so they can be solved one at a time
until a polynomial in one variable is left, whose real roots can be isolated with certainty.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from sympy import QQ
from sympy.polys.rings import PolyElement
from sympy.polys.rootisolation import dup_isolate_real_roots_sqf
from sympy.polys.sqfreetools import dup_sqf_part

from epilag.dynamics.exact import MAX_DEGREE, NotAlgebraicError, Rational

MAX_TERMS = 2000
ROOT_WIDTH = QQ(1, 10**40)
# A sum this small beside its terms is zero, but for the width of a root.
CANCELLED = QQ(1, 10**22)


@dataclass(frozen=True)
class Solution:
    point: dict[int, Rational]
    # Above zero, the point is one sample of a continuum.
    dimension: int


def positive_solutions(equations: Iterable[PolyElement], unknowns: set[int]) -> list[Solution]:
    polynomials = [_without_common_monomial(equation) for equation in equations if equation]
    if any(map(_has_one_sign, polynomials)):
        return []
    if not polynomials:
        return _samples(unknowns)
    pivots = [
        (_pivot_cost(polynomial, unknown), row, unknown)
        for row, polynomial in enumerate(polynomials)
        for unknown, degree in enumerate(polynomial.degrees())
        if degree == 1
    ]
    if not pivots:
        return _roots(polynomials, unknowns)
    _, row, unknown = min(pivots)
    offset, slope = _coefficients(polynomials.pop(row), unknown)
    reduced = [_substitute(polynomial, unknown, -offset, slope) for polynomial in polynomials]
    found = []
    for solution in positive_solutions(reduced, unknowns - {unknown}):
        top, bottom = -_value(offset, solution.point), _value(slope, solution.point)
        if top * bottom > 0:
            found.append(Solution({**solution.point, unknown: top / bottom}, solution.dimension))
    if not _has_one_sign(slope):
        found += positive_solutions([*polynomials, slope, offset], unknowns)
    return found


def _has_one_sign(polynomial: PolyElement) -> bool:
    return len({coefficient.numerator > 0 for coefficient in polynomial.values()}) == 1


def _without_common_monomial(polynomial: PolyElement) -> PolyElement:
    common = tuple(map(min, zip(*polynomial, strict=True)))
    return polynomial.quo_term((common, QQ(1))) if any(common) else polynomial


def _pivot_cost(polynomial: PolyElement, unknown: int) -> tuple[bool, int, int, int]:
    """A slope that cannot vanish needs no second case, and a short one keeps degrees low."""
    slope = {powers: factor for powers, factor in polynomial.items() if powers[unknown]}
    return not _has_one_sign(slope), len(slope), max(map(sum, polynomial)), len(polynomial)


def _coefficients(polynomial: PolyElement, unknown: int) -> list[PolyElement]:
    """The coefficient of each power of the unknown, from the constant up."""
    parts = [polynomial.ring.zero for _ in range(polynomial.degree(unknown) + 1)]
    for powers, factor in polynomial.items():
        parts[powers[unknown]][(*powers[:unknown], 0, *powers[unknown + 1 :])] = factor
    return parts


def _substitute(
    polynomial: PolyElement, unknown: int, top: PolyElement, bottom: PolyElement
) -> PolyElement:
    """The numerator of the polynomial where the unknown is top / bottom."""
    *lower, result = _coefficients(polynomial, unknown)
    for power, coefficient in enumerate(reversed(lower), start=1):
        if len(result) * len(top) + len(coefficient) * len(bottom) ** min(power, 2) > MAX_TERMS:
            raise NotAlgebraicError
        result = result * top + coefficient * bottom**power
    if result and max(map(sum, result)) > MAX_DEGREE:
        raise NotAlgebraicError
    return result


def _value(polynomial: PolyElement, point: dict[int, Rational]) -> Rational:
    terms = [
        math.prod((point[i] ** power for i, power in enumerate(powers) if power), start=factor)
        for powers, factor in polynomial.items()
    ]
    total = sum(terms, QQ(0))
    return total if abs(total) > CANCELLED * abs(terms[0]) else QQ(0)


def _roots(polynomials: list[PolyElement], unknowns: set[int]) -> list[Solution]:
    present = {i for p in polynomials for i, degree in enumerate(p.degrees()) if degree}
    if len(present) > 1:
        raise NotAlgebraicError
    (unknown,) = present
    common = reduce(PolyElement.gcd, polynomials)
    dense = [part.LC for part in reversed(_coefficients(common, unknown))]
    intervals = dup_isolate_real_roots_sqf(
        dup_sqf_part(dense, QQ), QQ, eps=ROOT_WIDTH, inf=QQ(0), fast=True
    )
    return [
        Solution({**sample.point, unknown: high}, sample.dimension)
        for _, high in intervals
        for sample in _samples(unknowns - present)
    ]


def _samples(free: set[int]) -> list[Solution]:
    """Values of every size for the unknowns that no equation holds."""
    if not free:
        return [Solution({}, 0)]
    alike = np.repeat(np.arange(-12, 13), len(free)).reshape(-1, len(free))
    mixed = np.random.default_rng(0).integers(-9, 10, (25 * (len(free) - 1), len(free)))
    return [
        Solution({i: QQ(10) ** int(e) for i, e in zip(sorted(free), row, strict=True)}, len(free))
        for row in np.vstack([mixed, alike])
    ]
