import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from epilag.data.series import Series
from epilag.data.smoothing import smoothing_matrix


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(1, 9), st.integers(0, 999)), min_size=1))
def test_agrees_with_a_rolling_mean_of_the_days(intervals):
    gap, days, count = np.array(intervals).T
    end = np.cumsum(gap + days)
    series = Series(end - days + 1, end, count.astype(float))
    by_day = pd.Series(np.nan, index=range(end[-1] + 1))
    for first, last, rate in zip(series.start, end, count / days, strict=True):
        by_day.loc[first:last] = rate
    mean = by_day.rolling(7, center=True, min_periods=1).mean()
    summed = [mean.loc[first:last].sum() for first, last in zip(series.start, end, strict=True)]
    expected = np.where(days >= 7, count, summed)
    np.testing.assert_allclose(smoothing_matrix(series) @ series.count, expected, atol=1e-9)
