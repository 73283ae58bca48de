"""The centred moving average, as a matrix, so that data and model are smoothed alike."""

import numpy as np
from scipy import sparse

from epilag.data.series import Series

WINDOW_DAYS = 7


def smoothing_matrix(series: Series, window: int = WINDOW_DAYS) -> sparse.csr_array:
    """The map from interval counts to smoothed interval counts.

    Each count is spread evenly over its days, the days are averaged over those of the window that
    are not missing, and the averages are summed over each interval again. An interval as long as
    the window is left as it is.
    """
    days = series.days
    owner = np.repeat(np.arange(len(series)), days)
    day = series.start[owner] + np.arange(len(owner)) - (np.cumsum(days) - days)[owner]
    low = np.searchsorted(day, day - window // 2)
    width = np.searchsorted(day, day + window // 2, side="right") - low
    centre = np.repeat(np.arange(len(day)), width)
    neighbour = low[centre] + np.arange(len(centre)) - (np.cumsum(width) - width)[centre]
    rows = owner[centre]
    is_long = days[rows] >= window
    columns = np.where(is_long, rows, owner[neighbour])
    weights = 1.0 / (width[centre] * days[columns])
    return sparse.csr_array((weights, (rows, columns)), shape=(len(series), len(series)))
