"""Stochastic renewal outbreaks in age groups, of two strains, and of both with imports."""

import numpy as np
import pandas as pd

from studies.renewal import FIRST_DATE, generation_weights, reports

AGES = ["0-19", "20-59", "60+"]
POPULATIONS = np.array([1e7, 2.7e7, 1.3e7])
# Reciprocal: the contacts of one group with another are those of the other with it.
_MEETINGS = np.array([[8.0, 5.0, 0.8], [5.0, 22.0, 2.6], [0.8, 2.6, 3.9]]) * 1e7
CONTACTS = _MEETINGS / POPULATIONS[:, None]


def contacts_table() -> pd.DataFrame:
    return pd.DataFrame(
        {"group": AGES, "population": POPULATIONS, **dict(zip(AGES, CONTACTS.T, strict=True))}
    )


def _renewal(
    rng: np.random.Generator, offspring: np.ndarray, seeds: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """`offspring` is by day, type infected and type infecting. `weights` are by lag and type."""
    infections = rng.poisson(seeds)
    for day in range(1, len(seeds)):
        earlier = infections[:day][::-1][: len(weights)]
        infections[day] += rng.poisson(offspring[day] @ (earlier * weights[: len(earlier)]).sum(0))
    return infections


def by_age(
    rng: np.random.Generator,
    rt: np.ndarray,
    susceptibility: np.ndarray,
    generation: tuple[float, float],
    delay: tuple[float, float],
    reported: np.ndarray | float = 0.25,
) -> pd.DataFrame:
    """A row for each day and age. Reporting varies by day for all, and by a tenth for each age."""
    matrix, days = susceptibility[:, None] * POPULATIONS[:, None] * CONTACTS / POPULATIONS, len(rt)
    values, vectors = np.linalg.eig(matrix)
    steady = np.abs(vectors[:, values.real.argmax()].real)
    seeds = np.outer(np.arange(days) < generation[0], 30 * steady / steady.sum())
    offspring = rt[:, None, None] * matrix / values.real.max()
    infections = _renewal(rng, offspring, seeds, generation_weights(*generation)[:, None])
    chance = reported * rng.gamma(20, 1 / 20, (days, 1)) * rng.gamma(100, 1 / 100, seeds.shape)
    dates = pd.date_range(FIRST_DATE, periods=days)
    counts = [reports(rng, infections[:, n], delay, chance[:, n]) for n in range(len(AGES))]
    table = pd.DataFrame({"date": dates, **dict(zip(AGES, counts, strict=True))})
    return table.melt("date", var_name="age", value_name="cases")


def two_strains(
    rng: np.random.Generator,
    rt: np.ndarray,
    advantage: float,
    generations: list[tuple[float, float]],
    delay: tuple[float, float],
    arrival: int = 30,
) -> tuple[pd.DataFrame, pd.DataFrame, np.ndarray]:
    """The cases, an overdispersed sample of a fifth of them, and the infections by strain.

    `rt` is that of the old strain.
    """
    days, own = np.arange(len(rt)), [generation_weights(*each) for each in generations]
    weights = np.column_stack([np.pad(w, (0, max(map(len, own)) - len(w))) for w in own])
    seeds = np.column_stack([1000 * (days < 5), 10 * ((days >= arrival) & (days < arrival + 5))])
    infections = _renewal(rng, rt[:, None, None] * np.diag([1, advantage]), seeds, weights)
    chance = 0.25 * rng.gamma(20, 1 / 20, len(rt))
    old, new = (reports(rng, each, delay, chance) for each in infections.T)
    dates, sample = pd.date_range(FIRST_DATE, periods=len(rt)), _typed(rng, old, new)
    return pd.DataFrame({"date": dates, "cases": old + new}), sample[arrival + 20 :], infections


def _typed(rng: np.random.Generator, old: np.ndarray, new: np.ndarray) -> pd.DataFrame:
    odds = new * rng.lognormal(0, 0.2, len(new))
    typed = rng.binomial(old + new, 0.2)
    found = rng.binomial(typed, odds / np.maximum(old + odds, 1e-9))
    dates = pd.date_range(FIRST_DATE, periods=len(new))
    return pd.DataFrame({"date": dates, "old": typed - found, "new": found})


def all_together(
    rng: np.random.Generator,
    rt: np.ndarray,
    susceptibility: np.ndarray,
    advantage: float,
    generation: tuple[float, float],
    delay: tuple[float, float],
) -> tuple[pd.DataFrame, pd.DataFrame, np.ndarray]:
    """Local and imported cases by age, a typed sample, and the Rt of both strains together.

    Imports come to each age in proportion to its size, and have the strains of the local cases.
    """
    matrix, days = susceptibility[:, None] * POPULATIONS[:, None] * CONTACTS / POPULATIONS, len(rt)
    matrix, weights = matrix / np.linalg.eigvals(matrix).real.max(), generation_weights(*generation)
    day, sizes, gains = np.arange(days), POPULATIONS / POPULATIONS.sum(), np.array([1, advantage])
    seeds = np.column_stack([1000 * (day < 5), 10 * ((day >= 30) & (day < 35))])
    local = rng.poisson(seeds[:, :, None] * sizes)
    imported, of_both = np.zeros_like(local), rt.copy()
    arriving = 100 * np.exp(np.sin(2 * np.pi * day / 110 + rng.uniform(0, 7)) / 2)
    for today in day[1:]:
        earlier = (local + imported)[:today][::-1][: len(weights)]
        pressure = np.tensordot(weights[: len(earlier)], earlier, 1)
        local[today] += rng.poisson(rt[today] * gains[:, None] * pressure @ matrix.T)
        mix = local[today].sum(axis=1) / max(local[today].sum(), 1)
        imported[today] = rng.poisson(arriving[today] * np.outer(mix, sizes))
        of_both[today] *= gains @ pressure.sum(axis=1) / pressure.sum()
    chance = 0.25 * rng.gamma(20, 1 / 20, (days, 1)) * rng.gamma(100, 1 / 100, (days, len(AGES)))
    dates, tables, by_strain = pd.date_range(FIRST_DATE, periods=days), [], np.zeros((2, days), int)
    for group, age in enumerate(AGES):
        own = np.array(
            [reports(rng, each, delay, chance[:, group]) for each in local[..., group].T]
        )
        arrived = reports(rng, imported[..., group].sum(axis=1), delay, np.full(days, 0.25))
        columns = {"date": dates, "age": age, "cases": own.sum(axis=0), "imported": arrived}
        tables.append(pd.DataFrame(columns))
        by_strain += own
    return pd.concat(tables), _typed(rng, *by_strain)[50:], of_both
