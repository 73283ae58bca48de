"""Convolutions of a daily curve, and their slopes in the coefficients of its spline."""

import numba
import numpy as np
from scipy import sparse

from epilag.arrays import Floats, Ints
from epilag.statistical_model.numerics.rows import Rows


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


def convolve_transposed(weights: Floats, kernel: Floats, first: int = 0) -> Floats:
    """The slope in the signal of the sum of `weights` times `convolve(signal, kernel, first)`."""
    kernel = np.broadcast_to(kernel, (len(kernel), weights.shape[1]))
    return _convolve_transposed(np.ascontiguousarray(weights), kernel.copy(), first)


@numba.njit(cache=True, fastmath={"contract"})
def _convolve_transposed(weights: Floats, kernel: Floats, first: int) -> Floats:
    result = np.zeros((len(weights) + first, weights.shape[1]))
    for day in range(first, len(result)):
        own = weights[day - first]
        for back in range(len(kernel)):
            earlier, weight = result[max(day - back, 0)], kernel[back]
            for lane in range(len(own)):
                earlier[lane] += weight[lane] * own[lane]
    return result


def convolved_slopes(
    rates: Floats,
    basis: tuple[Ints, Floats],
    kernel: Floats,
    sums: sparse.csr_array,
    weights: Floats,
) -> Rows:
    """The slopes of `sums` times the last days of `convolve(rates, kernel)`, for rates exp(spline).

    `basis` is the spline's local one. `weights` has the entries of `sums`, with one row a point.
    """
    columns, days = basis[0], sums.indices + len(rates) - sums.shape[1]
    low = columns[np.maximum(np.minimum.reduceat(days, sums.indptr[:-1]) - len(kernel) + 1, 0)]
    high = columns[np.maximum.reduceat(days, sums.indptr[:-1])] + 4
    slopes = np.zeros((rates.shape[1], len(low), (high - low).max()))
    rates, kernel, weights = map(np.ascontiguousarray, (rates.T, kernel.T, weights))
    pointers, days = sums.indptr.astype(np.int64), days.astype(np.int64)
    _add_slopes(rates, kernel, weights, columns, basis[1], pointers, days, low, slopes)
    return Rows(np.minimum(low[:, None] + np.arange(slopes.shape[2]), high[:, None] - 1), slopes)


@numba.njit(cache=True, fastmath={"contract"})
def _add_slopes(
    rates: Floats,
    kernels: Floats,
    weights: Floats,
    columns: Ints,
    basis: Floats,
    pointers: Ints,
    days: Ints,
    low: Ints,
    slopes: Floats,
) -> None:
    for lane in range(len(rates)):
        kernel, own = kernels[lane % len(kernels)], weights[lane % len(weights)]
        for row in range(len(low)):
            target = slopes[lane, row]
            for entry in range(pointers[row], pointers[row + 1]):
                for back in range(len(kernel)):
                    day = max(days[entry] - back, 0)
                    weight = own[entry] * kernel[back] * rates[lane, day]
                    for part in range(4):
                        target[columns[day] - low[row] + part] += weight * basis[day, part]
