"""From a file to reports, and on to a cleaned series."""

import csv
import datetime
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from epilag.data.cleaning import clean
from epilag.data.options import ReadOptions
from epilag.data.reports import Reports
from epilag.data.series import EPOCH, Series


@dataclass(frozen=True)
class Reading:
    series: Series
    reports: Reports

    @property
    def population(self) -> float | None:
        return self.reports.population

    @property
    def notes(self) -> tuple[str, ...]:
        return self.reports.notes


def read_series(source: Path, options: ReadOptions) -> Reading:
    reports = read_reports(source, options)
    return Reading(clean(reports, options), reports)


def read_reports(source: Path, options: ReadOptions) -> Reports:
    header, *rows = csv.reader(Path(source).read_text().splitlines())
    if header[1] == "Country/Region":
        rows = [row for row in rows if row[1] == options.country]
        days = [(datetime.datetime.strptime(c, "%m/%d/%y").date() - EPOCH).days for c in header[4:]]
        count = np.diff(np.array([row[4:] for row in rows], dtype=float).sum(axis=0), prepend=0)
        dated, places = True, tuple((row[1], row[0]) for row in rows)
    else:
        dated, places = "-" in rows[0][0], ()
        days = [int(np.datetime64(r[0]).astype(int)) if dated else int(r[0]) for r in rows]
        count = np.array([row[1] for row in rows], dtype=float)
    raw = Series(np.array(days), np.array(days), count, dated)
    first, last = (raw.day(label) if label else None for label in (options.start, options.end))
    return Reports(raw.between(first, last), places=places)
