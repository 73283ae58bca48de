"""Positive solutions of equations that are not algebraic, from many starts at once."""

from collections.abc import Callable

import numpy as np

from epilag.arrays import Floats

STARTS = 240
ITERATIONS = 80
LOG_STEP = 1e-7


def search_positive(
    addends: Callable[[Floats], Floats], size: int, scale: float
) -> list[tuple[Floats, int]]:
    """Where sums vanish, each with the dimension of the set of solutions around it.

    `addends` maps points (size, batch) to the parts of each sum (equation, part, batch). Both the
    unknowns and the ratio of gains to losses are taken in logarithms: mass action is then nearly
    linear, and the solutions on the boundary no longer attract the iteration.
    """

    def imbalance(logs: Floats) -> Floats:
        parts = addends(np.exp(logs.reshape(-1, size).T))
        gains, losses = np.maximum(parts, 0).sum(1), np.maximum(-parts, 0).sum(1)
        ratio = np.where(gains == losses, 0, np.log(gains / losses))
        return ratio.T.reshape(*logs.shape[:-1], -1)

    random = np.random.default_rng(0)
    sizes = np.where(np.arange(STARTS) % 2, np.log(scale), random.uniform(-7, 23, STARTS))
    logs = sizes[:, None] + random.uniform(-9, 2, (STARTS, size)) * random.random((STARTS, 1))
    shifts = LOG_STEP * np.vstack([np.zeros(size), np.eye(size)])
    found: list[tuple[Floats, int]] = []
    with np.errstate(all="ignore"):
        for _ in range(ITERATIONS):
            around = imbalance(logs[:, None] + shifts)
            alive = np.isfinite(around).all((1, 2)) & (np.abs(logs).max(1) < 80)
            logs, residual = logs[alive], around[alive, 0]
            slopes = (around[alive, 1:] - residual[:, None]) / LOG_STEP
            solved = np.abs(residual).max(1) < 1e-13
            for point, slope in zip(logs[solved], slopes[solved], strict=True):
                if all(np.abs(point - known).max() > 1e-5 for known, _ in found):
                    found.append((point, size - int(np.linalg.matrix_rank(slope, tol=1e-7))))
            logs, residual, slopes = logs[~solved], residual[~solved], slopes[~solved]
            if not len(logs):
                break
            normal = slopes @ slopes.swapaxes(1, 2)
            damping = 1e-14 * (1 + np.trace(normal, axis1=1, axis2=2))
            normal += damping[:, None, None] * np.eye(size)
            step = np.linalg.solve(normal, slopes @ residual[..., None])[..., 0]
            logs = logs - step / np.maximum(1, np.abs(step).max(1, keepdims=True) / 2)
    return [(np.exp(point), dimension) for point, dimension in found]
