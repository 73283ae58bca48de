"""Expected reports, and their derivatives, for batches of points."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from epilag.arrays import Floats
from epilag.statistical_model.epidemic import Epidemic

# Keeps the likelihood finite where the model expects nobody.
FLOOR = 1e-9
STEP = 1e-6
# Points solved in one call: enough to fill the vector units, and few enough to stay in the cache.
# A power of two would put all of a lane's days into the same few lines of it.
BATCH = 312
# From the expected reports to their residuals and the sd of each.
Scatter = Callable[[Floats], tuple[Floats, Floats]]


def in_batches(function: Callable[[Floats], Floats], x: Floats) -> Floats:
    if len(x) <= BATCH:
        return function(x)
    return np.concatenate([function(x[start : start + BATCH]) for start in range(0, len(x), BATCH)])


def differences(
    function: Callable[[Floats], Floats], x: Floats, upper: Floats, columns: int | None = None
) -> tuple[Floats, Floats]:
    """Values (point, output), and slopes (point, output, coordinate) in the first `columns`."""
    points, size = len(x), x.shape[1] if columns is None else columns
    steps = np.where(x + STEP > upper, -STEP, STEP)[:, :size]
    moved = np.repeat(x[:, None, :], size + 1, axis=1)
    moved[:, np.arange(1, size + 1), np.arange(size)] += steps
    values = in_batches(function, moved.reshape(-1, x.shape[1])).reshape(points, size + 1, -1)
    with np.errstate(invalid="ignore"):
        slopes = (values[:, 1:] - values[:, :1]) / steps[:, :, None]
    return values[:, 0], slopes.transpose(0, 2, 1)


class Prediction:
    """A linear map of the model's daily observables."""

    def __init__(self, epidemic: Epidemic, matrix: sparse.csr_array, upper: Floats) -> None:
        self.epidemic = epidemic
        self.matrix = matrix
        self.upper = upper

    def mean(self, x: Floats) -> Floats:
        return in_batches(self._mean, x)

    def daily(self, x: Floats) -> Floats:
        return self.epidemic.daily(x)

    def _mean(self, x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.maximum((self.matrix @ self.daily(x)).T, 0) + FLOOR

    def linearize(self, x: Floats) -> tuple[Floats, Floats]:
        return differences(self._mean, x, self.upper)

    def normal_equations(self, x: Floats, scatter: Scatter) -> tuple[Floats, Floats]:
        """J'r and J'J for each point, with both J and r in units of the reports' sd."""
        mean, jacobian = self.linearize(x)
        residuals, deviation = scatter(mean)
        jacobian /= deviation[:, :, None]
        gradient = ((residuals / deviation)[:, None, :] @ jacobian)[:, 0]
        return gradient, jacobian.transpose(0, 2, 1) @ jacobian
