"""Sources that report on some days only, with stray counts between."""

import numpy as np
import pytest

from epilag.data.cleaning.clean import clean
from epilag.data.options import ReadOptions
from epilag.data.reading.read import read_series
from epilag.data.reports import Reports
from epilag.data.series import Series
from tests.data.samples import daily, rows

AUTO = ReadOptions()
DAYS = 112
RHYTHMS = {
    "weekly": lambda day: day % 7 == 3,
    "twice a week": lambda day: np.isin(day % 7, (1, 4)),
    "daily, then weekly": lambda day: (day < 50) | (day % 7 == 3),
    "weekly, then daily": lambda day: (day > 70) | (day % 7 == 3),
    "the weekday changes": lambda day: day % 7 == np.where(day < 63, 5, 1),
    "a week is skipped": lambda day: (day % 7 == 3) & (day != 73),
}


def source(rhythm, seed):
    """The true daily mean, the days of real reports, and the counts with a territory's strays."""
    rng, day = np.random.default_rng(seed), np.arange(DAYS)
    mean = 10 ** rng.uniform(2.5, 4) * np.exp(rng.uniform(0, 1.2) * np.sin(day / 20 + seed))
    cases, is_report = rng.poisson(mean), RHYTHMS[rhythm](day)
    territory = rng.binomial(cases, rng.uniform(0.002, 0.04))
    counts = held_until(cases - territory, is_report)
    return (
        mean,
        day[is_report],
        counts + held_until(territory, is_report | (rng.random(DAYS) < 0.5)),
    )


def held_until(cases, is_report):
    return np.diff(np.maximum.accumulate(np.cumsum(cases) * is_report), prepend=0)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("rhythm", RHYTHMS)
def test_only_real_reports_close_an_interval_wherever_the_file_ends(rhythm, seed):
    mean, reports, counts = source(rhythm, seed)
    for end in range(35, DAYS, 2):
        series = clean(daily(counts[: end + 1]), AUTO)
        real = reports[reports <= end]
        assert set(series.end[series.count.cumsum() > 0]) <= set(real)
        # The first daily reports after weekly ones look like strays, and may be merged or wait.
        lost = np.setdiff1d(real, series.end)
        assert not len(lost) or (rhythm == "weekly, then daily" and lost.max() <= 70 + 14)
        assert series.count.sum() == counts[: end + 1].sum()
        assert "backlog" not in {change.rule for change in series.changes}
        expected = np.diff(np.cumsum(mean)[series.end], prepend=0)
        assert series.count[-3:] == pytest.approx(expected[-3:], rel=0.3)


@pytest.mark.parametrize("stray", [60, 900, 1300])
@pytest.mark.parametrize("day", range(6))
def test_a_last_stray_on_any_day_is_no_report(day, stray):
    series = clean(daily([0, 0, 0, 0, 0, 0, 7000] * 8 + [0] * day + [stray]), AUTO)
    assert series.days.tolist() == [7] * 8
    assert series.count.sum() == 56000 + stray
    assert series.count[-1] == pytest.approx(series.count[-2], abs=1)


@pytest.mark.parametrize("factor", [0.3, 0.5, 2, 4, 12])
def test_a_true_change_in_the_last_weekly_report_stays(factor):
    week = [20, 0, 0, 35, 0, 50]
    series = clean(daily([*week, 7000] * 8 + [*week, 7000 * factor]), AUTO)
    assert rows(series)[-1] == ("56", "62", 7000 * factor + sum(week))
    assert set(series.count[:-1]) == {7000 + sum(week)}


def test_a_lasting_drop_is_a_new_level():
    counts = [2000] * 40 + [60] * 10
    assert clean(daily(counts), AUTO).count.tolist() == counts


def test_the_first_weekly_report_is_no_backlog_where_a_large_province_stays_daily():
    series = clean(daily([1000] * 42 + [300] * 6 + [5200]), AUTO)
    assert rows(series)[-1] == ("42", "48", 7000)
    assert set(series.count[:-1]) == {1000}


def test_a_timely_report_joins_the_late_one_before_it():
    series = clean(daily([0, 0, 1800, 0, 0, 0, 2400] * 6 + [0, 0, 0, 0, 0, 2400, 1800]), AUTO)
    assert rows(series)[-1] == ("42", "48", 4200)


@pytest.mark.parametrize("seed", range(10))
def test_the_total_is_kept_with_missing_days_and_longer_intervals(seed):
    rng = np.random.default_rng(seed)
    for length in range(1, 90):
        days = rng.choice([1, 1, 1, 1, 2, 6, 7, 30], length)
        end = np.cumsum(days + rng.choice([0, 1, 9], length, p=[0.9, 0.08, 0.02]))
        count = rng.choice([0.0, 0, 0, 3, 40, 900, 1000, -30], length)
        count[rng.integers(length)] += max(-count.sum(), rng.choice([0, 50_000]))
        series = clean(Reports(Series(end - days + 1, end, count, dated=False)), AUTO)
        assert series.count.sum() == count.sum()
        assert (series.count >= 0).all()
        assert series.days.sum() <= days.sum()


def test_a_last_report_is_never_cut():
    counts = [100] * 60 + [5000]
    assert clean(daily(counts), AUTO).count.tolist() == counts


def test_the_days_after_a_backlog_are_no_strays():
    series = clean(daily([100] * 60 + [5000] + [100] * 5), AUTO)
    assert series.count[60:].tolist() == [100] * 6


def test_the_uk_rises_at_the_end_of_2022(mirror):
    options = ReadOptions(country="United Kingdom", end="2022-12-31")
    series = read_series(mirror / "time_series_covid19_confirmed_global.csv", options).series
    assert rows(series)[-1][:2] == ("2022-12-16", "2022-12-22")
    assert (np.diff(series.count[-4:]) > 0).all()
    assert series.count[-1] == pytest.approx(804 + 574 + 46058, rel=0.01)
