"""Prior distributions, as model files and configurations write them."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from epilag.arrays import Floats
from epilag.errors import EpilagError

FAMILIES: dict[str, tuple[str, Callable[[float, float], bool]]] = {
    "normal": ("normal(mean, sd > 0)", lambda a, b: b > 0),
    "lognormal": ("lognormal(median > 0, sd of the log > 0)", lambda a, b: a > 0 and b > 0),
    "uniform": ("uniform(low, high > low)", lambda a, b: a < b),
    "loguniform": ("loguniform(low > 0, high > low)", lambda a, b: 0 < a < b),
    "gamma": ("gamma(shape > 0, rate > 0)", lambda a, b: a > 0 and b > 0),
    "beta": ("beta(a > 0, b > 0)", lambda a, b: a > 0 and b > 0),
}


@dataclass(frozen=True)
class Prior:
    family: str
    first: float
    second: float

    def __str__(self) -> str:
        return f"{self.family}({self.first:g}, {self.second:g})"

    def tail(self, value: float, upper: bool) -> float:
        """The probability above (`upper`) or below `value`, each accurate far out in its tail."""
        from scipy import special

        a, b, sign = self.first, self.second, -1 if upper else 1
        log_value = math.log(value) if value > 0 else -math.inf
        match self.family:
            case "normal":
                return special.ndtr(sign * (value - a) / b)
            case "lognormal":
                return special.ndtr(sign * (log_value - math.log(a)) / b)
            case "gamma":
                return (special.gammaincc if upper else special.gammainc)(a, max(value, 0) * b)
            case "beta":
                return (special.betaincc if upper else special.betainc)(a, b, np.clip(value, 0, 1))
            case "uniform":
                share = (value - a) / (b - a)
            case _:
                share = (log_value - math.log(a)) / math.log(b / a)
        return float(np.clip(1 - share if upper else share, 0, 1))

    def quantile(self, tail: Floats, upper: bool) -> Floats:
        """The inverse of `tail`."""
        from scipy import special

        a, b, sign = self.first, self.second, -1 if upper else 1
        match self.family:
            case "normal":
                return a + sign * b * special.ndtri(tail)
            case "lognormal":
                return a * np.exp(sign * b * special.ndtri(tail))
            case "gamma":
                return (special.gammainccinv if upper else special.gammaincinv)(a, tail) / b
            case "beta":
                return (special.betainccinv if upper else special.betaincinv)(a, b, tail)
        near, far = (b, a) if upper else (a, b)
        if self.family == "uniform":
            return near + tail * (far - near)
        return near * (far / near) ** tail


def parse_prior(text: str) -> Prior:
    match = re.fullmatch(r"\s*(\w+)\s*\(([^,]+),([^,]+)\)\s*", text)
    if not match or match[1] not in FAMILIES:
        forms = ", ".join(form for form, _ in FAMILIES.values())
        raise EpilagError(f"cannot read the prior '{text}'; write one of {forms}")
    form, is_valid = FAMILIES[match[1]]
    try:
        first, second = float(match[2]), float(match[3])
    except ValueError:
        first = second = math.nan
    if not (math.isfinite(first) and math.isfinite(second) and is_valid(first, second)):
        raise EpilagError(f"the prior '{text}' is not a distribution; write {form}")
    return Prior(match[1], first, second)
