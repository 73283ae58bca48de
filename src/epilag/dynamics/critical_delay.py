"""The delay at which an endemic state first changes stability, for many draws at once."""

import numpy as np

from epilag.arrays import Floats
from epilag.dynamics.family import Span
from epilag.dynamics.infection import infected_mask
from epilag.dynamics.linearization import linearize
from epilag.dynamics.newton import settle
from epilag.dynamics.spectrum import generator, nodes_needed
from epilag.dynamics.system import System
from epilag.dynamics.thresholds import bisect

CELLS = 16
MAX_NODES = 60


def critical_delays(system: System, values: Floats, states: Floats, span: Span) -> Floats:
    """The first Hopf point in `span` of each column's equilibrium, or NaN if it has none."""
    row = list(system.model.parameters).index(span.name)
    everything = np.ones(system.size, dtype=bool)

    def growth_at(delay: Floats | float, columns: Floats) -> Floats:
        moved = values[:, columns]
        moved[row] = delay
        found = settle(system, moved, states[:, columns], system.initial(moved), everything)
        prevalence = found[infected_mask(system.model)].sum(axis=0)
        size = np.abs(found).sum(axis=0)
        endemic = (found >= -1e-12 * size).all(axis=0) & (prevalence > 1e-13 * size)
        near, far = np.split(system.windows(moved), 2)
        endemic &= ((near >= 0) & (near <= far)).all(axis=0)
        growth = np.full(len(columns), np.nan)
        if endemic.any():
            growth[endemic] = _oscillation_growth(system, moved[:, endemic], found[:, endemic])
        return growth

    grid, columns = np.linspace(span.low, span.high, CELLS + 1), np.arange(values.shape[1])
    cell, rising = np.full(len(columns), -1), np.zeros(len(columns), dtype=bool)
    before = growth_at(grid[0], columns)
    for index, delay in enumerate(grid[1:]):
        after = growth_at(delay, columns)
        changed = ((before > 0) != (after > 0)) & ~np.isnan(before + after)
        cell[columns[changed]], rising[columns[changed]] = index, after[changed] > 0
        columns, before = columns[~changed], after[~changed]
        if not len(columns):
            break

    critical, columns = np.full(len(cell), np.nan), np.flatnonzero(cell >= 0)
    if len(columns):
        critical[columns] = bisect(
            lambda delay: (growth_at(delay, columns) > 0) == rising[columns],
            grid[cell[columns]],
            grid[cell[columns] + 1],
            steps=12,
        )
    return critical


def _oscillation_growth(system: System, values: Floats, states: Floats) -> Floats:
    """The largest real part of a complex root."""
    linear = linearize(system, values, states)
    smooth = np.flatnonzero(np.isfinite(linear.jacobian).all(axis=(1, 2)))
    growth = np.full(values.shape[1], np.nan)
    growth[smooth] = -np.inf
    for _, block in linear.take(smooth).blocks():
        matrix = block.undelayed()
        if block.memory:
            # The draw with the fastest rates needs the most nodes.
            speeds = np.abs(np.linalg.eigvals(matrix)).max(axis=1) * block.far.max(axis=1)
            nodes = nodes_needed(block.take(int(speeds.argmax())), 0)
            matrix = generator(block, min(nodes, MAX_NODES))
        roots = np.linalg.eigvals(matrix)
        is_complex = np.abs(roots.imag) > 1e-9 * np.abs(roots).max(axis=1, keepdims=True)
        fastest = np.where(is_complex, roots.real, -np.inf).max(axis=1)
        growth[smooth] = np.maximum(growth[smooth], fastest)
    return growth
