"""What a fit asks of any factor between the epidemic and the reports of one series."""

import numpy as np

from epilag.arrays import Floats
from epilag.statistical_model.numerics.normal_prior import NormalPrior
from epilag.statistical_model.numerics.rows import Rows


class Effect:
    """`own` holds its coordinates, with one row a point."""

    @property
    def prior(self) -> NormalPrior:
        """With one row for each coordinate."""
        raise NotImplementedError

    @property
    def last_days(self) -> Floats:
        """The last day on which each coordinate acts."""
        raise NotImplementedError

    def logs(self, own: Floats) -> Floats:
        """Of its factor on each report."""
        raise NotImplementedError

    def slopes(self, own: Floats) -> Rows:
        raise NotImplementedError

    def gradient(self, own: Floats, scores: Floats) -> Floats:
        """The slopes' transpose times the scores."""
        total = np.zeros(own.shape)
        self.slopes(own).add_transposed(scores, total)
        return total

    def future_logs(
        self, own: Floats, log_scales: Floats, days: Floats, rng: np.random.Generator
    ) -> Floats:
        """Draws for these days, given the logs of its prior's scales."""
        return np.zeros((len(own), len(days)))

    def redrawn(self, own: Floats, log_scales: Floats, rng: np.random.Generator) -> Floats:
        """Its coordinates in a replicate of the data."""
        return own

    # Noise is no part of the expected reports. It is correlated over so many days.
    noise_days = 0.0

    def noise_variances(self, log_scales: Floats) -> Floats | float:
        """Of the log of each report's factor, if that is noise."""
        return 0.0
