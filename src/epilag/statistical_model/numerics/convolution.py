"""Convolutions of a daily curve, and their derivatives, which are banded.

A day sees only the few spline coefficients that lie within a kernel's reach. So a row of slopes is
stored at full width, but written and read only over its `span`: a first and an end column.
"""

import numba
import numpy as np

from epilag.arrays import Floats, Ints


def convolve(signal: Floats, kernel: Floats, first: int = 0) -> Floats:
    """Rows `first` onwards, with one column a point. The signal is constant before it begins."""
    kernel = np.broadcast_to(kernel, (len(kernel), signal.shape[1]))
    return _convolve(np.ascontiguousarray(signal), kernel.copy(), first)


@numba.njit(cache=True, fastmath={"contract"})
def _convolve(signal: Floats, kernel: Floats, first: int) -> Floats:
    result = np.zeros((len(signal) - first, signal.shape[1]))
    for day in range(first, len(signal)):
        total = result[day - first]
        for back in range(len(kernel)):
            earlier, weight = signal[max(day - back, 0)], kernel[back]
            for lane in range(len(total)):
                total[lane] += weight[lane] * earlier[lane]
    return result


@numba.njit(cache=True, fastmath={"contract"})
def convolved_slopes(
    rates: Floats, columns: Ints, basis: Floats, kernel: Floats, slopes: Floats, spans: Ints
) -> None:
    """Fill in the slopes of the last days of `convolve(rates, kernel)`, where rates = exp(spline).

    Each day's basis has four values, which begin at its entry of `columns`.
    """
    first = len(rates) - len(slopes)
    for day in range(first, len(rates)):
        row = slopes[day - first]
        low, high = columns[max(day - len(kernel) + 1, 0)], columns[day] + 4
        spans[day - first, 0], spans[day - first, 1] = low, high
        row[low:high] = 0
        for back in range(len(kernel)):
            earlier = max(day - back, 0)
            weight, column = kernel[back] * rates[earlier], columns[earlier]
            for part in range(4):
                row[column + part] += weight * basis[earlier, part]


@numba.njit(cache=True, fastmath={"contract"})
def combine_rows(
    pointers: Ints,
    indices: Ints,
    weights: Floats,
    rows: Floats,
    spans: Ints,
    product: Floats,
    offset: int,
) -> Ints:
    """Write a CSR matrix times banded rows from column `offset` on, and return the spans."""
    combined = np.zeros((len(product), 2), dtype=np.int64)
    for row in range(len(product)):
        low, high = rows.shape[1], 0
        for entry in range(pointers[row], pointers[row + 1]):
            low, high = min(low, spans[indices[entry], 0]), max(high, spans[indices[entry], 1])
        low = min(low, high)
        combined[row, 0], combined[row, 1] = offset + low, offset + high
        product[row, offset + low : offset + high] = 0
        for entry in range(pointers[row], pointers[row + 1]):
            source = indices[entry]
            for column in range(spans[source, 0], spans[source, 1]):
                product[row, offset + column] += weights[entry] * rows[source, column]
    return combined


@numba.njit(cache=True, fastmath={"contract"})
def banded_products(
    slopes: Floats, spans: Ints, dense: int, weights: Floats, residuals: Floats
) -> tuple[Floats, Floats]:
    """J'Wr and J'WJ, where J has `dense` full columns before its banded ones."""
    size = slopes.shape[1]
    gradient, hessian = np.zeros(size), np.zeros((size, size))
    for row in range(len(slopes)):
        own, low, high = slopes[row], spans[row, 0], spans[row, 1]
        for position in range(dense + high - low):
            column = position if position < dense else position - dense + low
            weighted, target = weights[row] * own[column], hessian[column]
            gradient[column] += weighted * residuals[row]
            for other in range(column, dense):
                target[other] += weighted * own[other]
            for other in range(max(column, low), high):
                target[other] += weighted * own[other]
    for column in range(size):
        for other in range(column):
            hessian[column, other] = hessian[other, column]
    return gradient, hessian
