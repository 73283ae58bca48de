"""How the growth of infections may change once the data end.

The constants were tuned on the countries that studies/backtests.py lists as TUNING, none of which
is in the European Forecast Hub.
"""

import numpy as np
from scipy.signal import lfilter

from epilag.arrays import Floats

# The share of the daily change in log Rt, over so many last days, that is added to the growth rate.
MOMENTUM, TREND_DAYS = 1.2, 10
# The share of the growth rate, and of any shock to it, that is lost each day.
FADING = 0.09
# A rise also loses this many times its square, because steep rises are the shortest lived.
BRAKE = 2.0
# The sd of a day's shock. A calm past promises little, so the fitted volatility has no part in it.
SHOCK = 0.018
# Some futures are calmer than others, which gives the bands heavy tails.
SHOCK_LOG_SD = 0.6


def growth_rates(opening: Floats, days: int, rng: np.random.Generator | None) -> Floats:
    """A row a day, from each draw's rate at the end of the data. Without `rng`, no shocks."""
    growth, rate = np.empty((days, len(opening))), opening
    for day in range(days):
        growth[day] = rate = rate * (1 - FADING) / (1 + BRAKE * np.maximum(rate, 0))
    if rng is None:
        return growth
    shocks = SHOCK * rng.lognormal(0, SHOCK_LOG_SD, len(opening)) * rng.normal(size=growth.shape)
    return growth + lfilter([1], [1, FADING - 1], shocks, axis=0)
