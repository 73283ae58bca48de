"""Several series of reporting intervals, stacked into one vector on one axis of days."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from epilag.arrays import Floats
from epilag.data.series import Series
from epilag.data.smoothing import smoothing_matrix
from epilag.inference.observation.dispersion import noise_floor
from epilag.inference.observation.noise import Noise


class Observations:
    def __init__(self, series: Mapping[str, Series], window: int) -> None:
        self.series = dict(series)
        self.names = list(series)
        parts = list(series.values())
        self.main = parts[0]
        self.first_day = int(min(part.start[0] for part in parts))
        self.days = int(max(part.end[-1] for part in parts)) - self.first_day + 1
        self.counts: Floats = np.concatenate([part.count for part in parts]).astype(float)
        self.lengths: Floats = np.concatenate([part.days for part in parts]).astype(float)
        self.owner = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        edges = np.cumsum([0, *map(len, parts)])
        self.rows = [slice(edges[index], edges[index + 1]) for index in range(len(parts))]
        # A level changes slowly and has no weekly pattern to remove.
        self.smoothing = sparse.csr_array(
            sparse.block_diag([smoothing_matrix(p, 1 if p.level else window) for p in parts])
        )
        self._sums = sparse.csr_array(sparse.block_diag([self._sum_over(p) for p in parts]))

    def _sum_over(self, series: Series) -> sparse.csr_array:
        first = series.end if series.level else series.start
        spans = [np.arange(a, b + 1) for a, b in zip(first, series.end, strict=True)]
        pointers = np.cumsum([0, *map(len, spans)])
        # A part is expected as a share, of the cases that its report is out of.
        weights = np.ones(len(series)) if series.out_of is None else series.out_of / series.days
        entries = (
            np.repeat(weights, np.diff(pointers)),
            np.concatenate(spans) - self.first_day,
            pointers,
        )
        return sparse.csr_array(entries, shape=(len(series), self.days))

    @property
    def weekdays(self) -> np.ndarray:
        return (self.first_day + np.arange(self.days)) % 7

    def totals(self, noise: Sequence[Noise] | None = None) -> sparse.csr_array:
        """The map from the model's days, series after series, to the expected reports."""
        if noise is None:
            return self._sums
        factors = np.concatenate([np.array(part.weekday)[self.weekdays] for part in noise])
        return sparse.csr_array(self._sums @ sparse.diags_array(factors))

    def shares(self, counts: Floats) -> Floats:
        """Each count of a group or strain over the sum of them all, and zero for other series."""
        shares = np.zeros(counts.shape)
        for rows in self._parts:
            shares[..., rows] = counts[..., rows] / self._sum_of_parts(counts)
        return shares

    def with_known_sums(self, counts: Floats) -> Floats:
        """Simulated counts, with the parts scaled to the sum that they had in the data."""
        scaled = counts.copy()
        for rows in self._parts:
            factor = self._sum_of_parts(self.counts) / self._sum_of_parts(counts)
            scaled[..., rows] = np.round(counts[..., rows] * factor)
        return scaled

    @property
    def _parts(self) -> list[slice]:
        pairs = zip(self.rows, self.series.values(), strict=True)
        return [rows for rows, series in pairs if series.out_of is not None]

    def _sum_of_parts(self, counts: Floats) -> Floats:
        return np.maximum(np.sum([counts[..., rows] for rows in self._parts], axis=0), 1e-300)

    def unit_sizes(self, noise: Sequence[Noise]) -> Floats:
        parts = zip(noise, self.rows, strict=True)
        return np.concatenate([part.unit_sizes(self.lengths[rows]) for part, rows in parts])

    def noise_floor(self) -> Floats:
        """One for each series."""
        return np.array([noise_floor(self.counts[rows], self.lengths[rows]) for rows in self.rows])
