"""Expected reports as a convolution of the prescribed infections, with exact slopes.

The solver then has only to find each series' response to one day's infections, and not even that
where the response is a plain delay.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
from scipy import sparse

from epilag.arrays import Floats, Ints
from epilag.models.expressions import symbol
from epilag.statistical_model.epidemic import Epidemic
from epilag.statistical_model.expected import Prediction, Scatter, differences
from epilag.statistical_model.latent.random_walk import VaryingTransmission
from epilag.statistical_model.latent.renewal import MAX_LOG
from epilag.statistical_model.numerics.convolution import (
    banded_products,
    combine_rows,
    convolve,
    convolved_slopes,
)
from epilag.statistical_model.numerics.solving import Solved

# A kernel has room for a response that is this many times as slow as the typical one.
SLOWEST = 2.0
# With several series, the curve follows the main one's delay by up to this share of that delay.
MAX_SHIFT_SHARE = 0.75


@dataclass(frozen=True, eq=False)
class Convolution:
    epidemic: Epidemic
    curve: VaryingTransmission

    @classmethod
    def of(cls, epidemic: Epidemic) -> "Convolution | None":
        scheduled = epidemic.solver.scheduled
        if epidemic.curve and all(part.is_convolution(scheduled) for part in epidemic.observed):
            return cls(epidemic, epidemic.curve)
        return None

    @cached_property
    def _has_uncertain_lag(self) -> bool:
        space, main = self.epidemic.space, self.curve.main
        used = [space.expressions[name.name] for name in main.scale.lag.free_symbols]
        return any(expression.has(*map(symbol, space.names)) for expression in used)

    @property
    def is_solver_free(self) -> bool:
        return all(part.is_plain_delay for part in self.epidemic.observed)

    @cached_property
    def is_fixed(self) -> bool:
        """Whether no unknown has a say in the kernels."""
        is_alone = len(self.epidemic.observed) == 1 and self.curve.main.is_plain_delay
        return is_alone and (self.curve.is_tied or not self._has_uncertain_lag)

    @cached_property
    def ahead(self) -> int:
        """The days by which a shifted kernel may reach past the day of a report."""
        shifts = self.curve.is_tied and self._has_uncertain_lag and not self.is_fixed
        return math.ceil(MAX_SHIFT_SHARE * self.curve.typical_lag) if shifts else 0

    @cached_property
    def noons(self) -> Floats:
        return np.arange(0.5 - self.curve.lead_in, self.epidemic.days + self.ahead, dtype=float)

    @cached_property
    def local_basis(self) -> tuple[Ints, Floats]:
        return self.curve.spline.local_basis(self.noons)

    @cached_property
    def _basis(self) -> sparse.csr_array:
        return self.curve.spline.basis(self.noons)

    def rates(self, x: Floats) -> Floats:
        logs = self._basis @ x[:, self.epidemic.first_coefficient :].T
        return np.exp(np.minimum(logs, MAX_LOG))

    @cached_property
    def _length(self) -> int:
        longest = max(len(part.response.weights) for part in self.epidemic.observed)
        # A rate that is free can be far slower than its typical value.
        if not (self.is_solver_free or self.epidemic.space.has_prior.all()):
            return len(self.noons)
        return min(math.ceil(SLOWEST * longest) + self.ahead, len(self.noons))

    def kernels(self, x: Floats) -> list[Floats]:
        """For each series, with a column a point, on the scale of the curve."""
        epidemic, main = self.epidemic, self.curve.main
        if self.is_fixed:
            return [main.response.weights[:, None] / main.response.weights.sum()]
        values = epidemic.space.values(x)
        day = np.maximum(self.ahead - self.curve.shift(values), 0)

        @cache
        def pulse() -> Solved:
            return epidemic.solver.pulse(values, self._length, day)

        share = main.scale.share_and_lag(values)[0]
        return [part.kernel(pulse, values, day, self._length) / share for part in epidemic.observed]

    def daily(self, x: Floats) -> Floats:
        rates, first = self.rates(x), self.curve.lead_in + self.ahead
        daily = np.concatenate([convolve(rates, kernel, first) for kernel in self.kernels(x)])
        return daily if (counted := self.counted(x)) is None else daily * counted

    def counted(self, x: Floats) -> Floats | None:
        """The factor on each day of each series, if any series' share changes with time."""
        if not self.epidemic.has_changing_shares:
            return None
        steady = np.ones((self.epidemic.days, len(x)))
        return np.concatenate([steady if c is None else c for c in self.epidemic.counted(x)])


class ConvolvedPrediction(Prediction):
    def __init__(self, convolution: Convolution, matrix: sparse.csr_array, upper: Floats) -> None:
        super().__init__(convolution.epidemic, matrix, upper)
        self.convolution, self.first = convolution, convolution.epidemic.first_coefficient

    def daily(self, x: Floats) -> Floats:
        return self.convolution.daily(x)

    def _head(self, x: Floats) -> tuple[Floats, Floats]:
        """The means, and their slopes in all that comes before the curve."""
        if self.convolution.is_fixed and not self.epidemic.has_changing_shares:
            mean = self.mean(x)
            return mean, np.zeros((*mean.shape, 0))
        return differences(self._mean, x, self.upper, columns=self.first)

    @cached_property
    def _scratch(self) -> tuple[Floats, Ints]:
        days = self.matrix.shape[1]
        return np.empty((days, self.epidemic.transmission.size)), np.empty((days, 2), np.int64)

    def _fillers(self, x: Floats) -> Iterator[Callable[[Floats], Ints]]:
        """For each point, what writes the curve's slopes into a Jacobian and gives their spans."""
        convolution, matrix, days = self.convolution, self.matrix, self.epidemic.days
        kernels, counted = convolution.kernels(x), convolution.counted(x)
        daily, spans = self._scratch
        for lane, rates in enumerate(np.ascontiguousarray(convolution.rates(x).T)):
            for index, kernel in enumerate(kernels):
                rows = slice(index * days, (index + 1) * days)
                own = np.ascontiguousarray(kernel[:, lane % kernel.shape[1]])
                convolved_slopes(rates, *convolution.local_basis, own, daily[rows], spans[rows])
            weights = (
                matrix.data if counted is None else matrix.data * counted[matrix.indices, lane]
            )
            parts = matrix.indptr, matrix.indices, weights, daily, spans
            yield partial(combine_rows, *parts, offset=self.first)

    def linearize(self, x: Floats) -> tuple[Floats, Floats]:
        mean, head = self._head(x)
        jacobian = np.zeros((*mean.shape, x.shape[1]))
        jacobian[:, :, : head.shape[2]] = head
        for lane, fill in enumerate(self._fillers(x)):
            fill(jacobian[lane])
        return mean, jacobian

    def normal_equations(self, x: Floats, scatter: Scatter) -> tuple[Floats, Floats]:
        """A report sees a few coefficients only, so the products are linear in the days."""
        mean, head = self._head(x)
        residuals, deviation = (np.ascontiguousarray(part) for part in scatter(mean))
        jacobian, dense = np.empty((mean.shape[1], x.shape[1])), head.shape[2]
        gradient, hessian = np.empty(x.shape), np.empty((*x.shape, x.shape[1]))
        for lane, fill in enumerate(self._fillers(x)):
            jacobian[:, :dense] = head[lane]
            spans = fill(jacobian)
            gradient[lane], hessian[lane] = banded_products(
                jacobian, spans, dense, deviation[lane] ** -2, residuals[lane]
            )
        return gradient, hessian
