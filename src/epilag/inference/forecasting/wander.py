"""How the growth of infections may change once the data end."""

import numpy as np

from epilag.arrays import Floats
from epilag.inference.fit import Fit


def growth_rates(fit: Fit, x: Floats, days: int, rng: np.random.Generator | None) -> Floats:
    spline = fit.problem.epidemic.spline
    assert spline
    ends = spline.evaluate(x[:, -spline.size :], spline.days + np.arange(2.0), np.zeros(len(x)))
    growth = (ends[1] - ends[0]) * 0.95 ** np.arange(days)[:, None]
    if rng is None:
        return growth
    return growth + np.cumsum(fit.volatility * rng.standard_normal((days, len(x))), axis=0)
