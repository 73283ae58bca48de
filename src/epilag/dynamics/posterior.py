"""What draws of the parameters say about the long run."""

from collections.abc import Mapping

import numpy as np

from epilag.arrays import Floats
from epilag.dynamics.analysis import Json, finite
from epilag.dynamics.critical_delay import critical_delays
from epilag.dynamics.equilibria import Equilibrium, find_equilibria
from epilag.dynamics.family import Family, Span
from epilag.dynamics.system import System, system_of
from epilag.dynamics.thresholds import LARGEST, bisect, reproduction_at_dfe
from epilag.errors import EpilagError
from epilag.models.model import Model

# A critical delay is looked for up to this multiple of the delay's estimate.
DELAY_REACH = 10


def summarize_draws(model: Model, draws: Floats, point: Mapping[str, float], level: float) -> Json:
    """Intervals for thresholds, and the probability of a stable endemic state.

    `draws` has one row a parameter. Each interval is over the draws that have such a value, whose
    `share` is stated beside it, and its `estimate` is the value at `point`.
    """
    system = system_of(model)
    columns = np.column_stack([Family(model, point).values(), draws])
    endemic = [_endemic_states(system, column) for column in columns.T]
    # The estimate comes first and always stays, so that it can be told from the draws.
    kept = [0, *(i for i, states in enumerate(endemic) if i and states is not None)]
    columns, states = columns[:, kept], [endemic[i] or [] for i in kept]
    exists = np.array([bool(found) for found in states])
    stable = np.array([any(state.stable for state in found) for found in states])
    numbers = _reproduction_numbers(model, columns)
    return {
        "level": level,
        "draws": len(kept) - 1,
        "unusable_draws": draws.shape[1] - len(kept) + 1,
        "time_unit": model.time_unit,
        "R_dfe": None if numbers is None else _interval(numbers, level),
        "critical_vaccination": _critical_vaccination(model, columns, numbers, level),
        "critical_delays": [
            _critical_delay(system, name, columns, states, level)
            for name in system.delay_parameters
        ],
        "endemic": {
            "exists": bool(exists[0]),
            "stable": bool(stable[0]),
            "probability_exists": _share(exists[1:]),
            "probability_stable": _share(stable[1:]),
        },
    }


def _share(holds: Floats) -> float | None:
    return float(holds.mean()) if len(holds) else None


def _interval(numbers: Floats, level: float) -> Json:
    found = numbers[1:][np.isfinite(numbers[1:])]
    ranks = [0.5, (1 - level) / 2, (1 + level) / 2]
    quantiles = np.quantile(found, ranks).tolist() if len(found) else [None] * 3
    return {
        "estimate": finite(numbers[0]),
        **dict(zip(("median", "lower", "upper"), quantiles, strict=True)),
        "share": _share(np.isfinite(numbers[1:])),
    }


def _endemic_states(system: System, values: Floats) -> list[Equilibrium] | None:
    """With the stable ones last; None for values that cannot be analysed."""
    ranges = zip(system.model.parameters.values(), values, strict=True)
    if not all(parameter.low <= value <= parameter.high for parameter, value in ranges):
        return None
    try:
        found = [point for point in find_equilibria(system, values) if point.endemic]
        return sorted(found, key=lambda point: bool(point.stable))
    except (EpilagError, OverflowError, np.linalg.LinAlgError):
        return None


def _reproduction_numbers(model: Model, columns: Floats) -> Floats | None:
    try:
        return reproduction_at_dfe(model, columns)
    except EpilagError:
        return None


def _critical_vaccination(
    model: Model, columns: Floats, numbers: Floats | None, level: float
) -> Json | None:
    """The least rate that keeps R_dfe at one or under; zero if none is needed or any will do."""
    name = model.roles.get("vaccination")
    if name is None or numbers is None:
        return None
    parameter, known = model.parameters[name], np.isfinite(numbers)
    high = min(parameter.high, LARGEST)
    ends = np.log([max(parameter.low, 1e-11 * min(high, 1)), high])

    def suffices(log_rate: Floats) -> Floats:
        values = columns[:, known]
        values[list(model.parameters).index(name)] = np.exp(log_rate)
        return reproduction_at_dfe(model, values) <= 1

    rates = np.full(len(numbers), np.nan)
    if known.any():
        found = np.exp(bisect(suffices, *np.repeat(ends[:, None], known.sum(), axis=1), steps=28))
        found[~suffices(ends[1])] = np.nan
        rates[known] = np.where(suffices(ends[0]), max(parameter.low, 0), found)
    return {
        "parameter": name,
        "unit": parameter.unit,
        "range": [max(parameter.low, 0), high],
        # Without births, vaccination at any rate reaches everyone in the end.
        "any_rate_suffices": bool(((numbers > 1) & (rates == 0)).any()),
        **_interval(rates, level),
    }


def _critical_delay(
    system: System, name: str, columns: Floats, states: list[list[Equilibrium]], level: float
) -> Json:
    model = system.model
    parameter, row = model.parameters[name], list(model.parameters).index(name)
    typical = columns[row, 0] or Family(model, {}).value(name) or 1
    low = max(parameter.low, 0)
    span = Span(name, low, float(min(parameter.high, DELAY_REACH * max(typical, low))))
    exists = [i for i, found in enumerate(states) if found]
    delays = np.full(len(states), np.nan)
    if exists:
        followed = np.column_stack([states[i][-1].state for i in exists])
        delays[exists] = critical_delays(system, columns[:, exists], followed, span)
    return {
        "parameter": name,
        "unit": parameter.unit,
        "range": [span.low, span.high],
        **_interval(delays, level),
    }
