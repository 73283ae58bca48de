"""The smoothed model against the smoothed counts, for starting points or the paper's weights."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from epilag.arrays import Floats
from epilag.inference.fitting.objective import Objective
from epilag.statistical_model.observation.likelihood import Likelihood, Noise
from epilag.statistical_model.posterior import Posterior
from epilag.statistical_model.problem import Problem


class ObservedWeights(Likelihood):
    """Least squares with weights 1 / max(observed, 1)."""

    def variance(self, mean: Floats, dispersion: Floats) -> Floats:
        return np.maximum(self.counts, 1) * np.ones_like(mean)

    def log_density(self, mean: Floats, dispersion: Floats) -> Floats:
        return -((self.counts - mean) ** 2) / self.variance(mean, dispersion) / 2


def smoothed_objective(problem: Problem, logs: Floats | None = None) -> Objective:
    """Its points are the epidemic's alone. `logs` are those of the whole posterior's scales."""
    observations, whole = problem.observations, problem.posterior
    noises = {}
    for noise, rows in whole.noises.items():
        own, smoothing = noise.likelihood, observations.smoothing[rows, rows]
        totals = None if own.totals is None else smoothing @ own.totals
        own = replace(own, counts=smoothing @ own.counts, totals=totals)
        is_observed = problem.options.weights == "observed"
        noises[noise] = Noise(ObservedWeights(own.counts, own.lengths) if is_observed else own, 0.0)
    known = np.concatenate([*map(observations.completeness, range(len(whole.streams)))])
    matrix = observations.smoothing @ observations.totals @ sparse.diags_array(known)
    matrix = sparse.csr_array(matrix).sorted_indices()
    streams = [replace(each, effects=(), noise=noises[each.noise]) for each in whole.streams]
    logs = whole.scales.logs(whole.scales.start[None])[0] if logs is None else logs
    return Objective(Posterior(problem.prediction(matrix), streams), logs[: whole.walk.stop])
