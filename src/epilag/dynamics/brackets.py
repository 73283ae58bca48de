"""Zeros of a function inside many brackets at once."""

from collections.abc import Callable

import numpy as np

from epilag.arrays import Floats


def zeros_between(
    function: Callable[[Floats], Floats], first: Floats, second: Floats, halvings: int
) -> Floats:
    """Where `function` starts or ceases to be above zero: bisection, and then one secant."""
    at_first, at_second = function(first), function(second)
    for _ in range(halvings):
        middle = (first + second) / 2
        value = function(middle)
        as_first = (value > 0) == (at_first > 0)
        first, at_first = np.where(as_first, [middle, value], [first, at_first])
        second, at_second = np.where(as_first, [second, at_second], [middle, value])
    with np.errstate(all="ignore"):
        share = at_first / (at_first - at_second)
    return first + np.where(np.isfinite(share), share.clip(0, 1), 0.5) * (second - first)
