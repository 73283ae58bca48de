"""A small clean outbreak, and ways to write it down and to compare with it."""

import datetime

import numpy as np

from epilag.data.reports import Reports
from epilag.data.series import Series

COUNTS = [12, 30, 25, 80, 140, 135, 420, 760, 1234, 1180, 2050, 1700, 1302, 990, 610, 655, 280, 90]
DATES = [datetime.date(2020, 3, 1) + datetime.timedelta(days) for days in range(len(COUNTS))]
PAIRS = list(zip(DATES, COUNTS, strict=True))
TOTALS = list(zip(DATES, np.cumsum(COUNTS), strict=True))
EXPECTED = [(str(date), str(date), count) for date, count in PAIRS]


def table(header="date,cases", row="{d},{c}", pairs=PAIRS):
    lines = [row.format(d=date, c=count, n=n) for n, (date, count) in enumerate(pairs, 1)]
    return "\n".join([header, *lines]) + "\n"


def rows(reading):
    series = getattr(reading, "series", reading)
    return [
        (series.label(start), series.label(end), count)
        for start, end, count in zip(series.start, series.end, series.count, strict=True)
    ]


def daily(counts):
    day = np.arange(len(counts))
    return Reports(Series(day, day, np.array(counts, dtype=float), dated=False))
