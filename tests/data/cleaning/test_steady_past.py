"""Later data may scale the cleaned past, but not bend it."""

import numpy as np
import pytest

from epilag.data.cleaning.clean import clean
from epilag.data.cleaning.sharing import shares
from epilag.data.options import ReadOptions
from tests.data.samples import daily

AUTO = ReadOptions()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("rule", "share"), [("backlog", 0.3), ("correction", -0.1)])
def test_a_late_revision_scales_the_past_by_one_factor(rule, share, seed):
    rng, day = np.random.default_rng(seed), np.arange(300)
    counts = rng.poisson(300 * np.exp(2 * np.sin(day / 25 + seed))) * (rng.random(300) > 0.1)
    counts[270] = share * counts.sum()
    early, late = (clean(daily(counts[:end]), AUTO) for end in (270, 300))
    assert rule in {change.rule for change in late.changes}
    early, late = early.between(last=220), late.between(last=220)
    assert late.end.tolist() == early.end.tolist()
    factor = late.count.sum() / early.count.sum()
    assert late.count == pytest.approx(factor * early.count, abs=1)


def test_later_gaps_do_not_change_how_earlier_zeros_are_judged():
    past = [4, 5, 3, 0, 6, 4, 5] * 10 + [200] * 42
    early, late = (clean(daily(past + more), AUTO) for more in ([], [0, 0, 600] * 20))
    assert late.count[: len(early)].tolist() == early.count.tolist() == past


def test_rounding_spares_the_first_few_cases():
    given = shares(100, np.array([1, 2, 3] * 10 + [990] * 10, dtype=float))
    assert given.tolist() == [0] * 30 + [10] * 10


def test_a_correction_may_take_back_an_earlier_backlog():
    series = clean(daily([10] * 30 + [5000] + [10] * 30 + [-5200] + [10] * 5), AUTO)
    assert series.count.sum() == 450
    assert (series.count >= 0).all()
