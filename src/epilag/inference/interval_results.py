"""Everything that the interval methods found for one fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epilag.arrays import Floats
from epilag.inference.fitting.fit import Fit, random_stream
from epilag.inference.identifiability.practical import Identifiability, assess
from epilag.inference.intervals.bootstrap import Refits, bootstrap_intervals
from epilag.inference.intervals.fisher import normal_draws
from epilag.inference.intervals.limits import Intervals
from epilag.inference.intervals.mcmc.convergence import Sample, posterior_intervals
from epilag.inference.intervals.mcmc.posterior import Posterior
from epilag.inference.intervals.simulated_counts import plausible_overdispersion
from epilag.inference.quantities.reported import Quantities

DRAWS = 2000


@dataclass(frozen=True)
class Draws:
    """Points that stand for the uncertainty of the fit, each with its noise."""

    method: str
    points: Floats
    overdispersion: Floats


@dataclass(frozen=True, eq=False)
class IntervalResults:
    quantities: Quantities
    fisher: Intervals
    profile: Intervals | None = None
    refits: Refits | None = None
    sample: Sample | None = None

    @property
    def fit(self) -> Fit:
        return self.quantities.fit

    @cached_property
    def identifiability(self) -> Identifiability:
        return assess(self.quantities)

    @cached_property
    def posterior(self) -> Posterior:
        return Posterior(self.fit)

    @cached_property
    def intervals(self) -> dict[str, Intervals]:
        """By each method that was asked for."""
        quantities, options = self.quantities, self.fit.problem.options
        level, days = options.level, quantities.rt_days
        found = {"fisher": self.fisher} if "fisher" in options.methods else {}
        if self.profile:
            found["profile"] = self.profile
        if self.refits:
            found["bootstrap"] = bootstrap_intervals(quantities, self.refits, level, days)
        if self.sample:
            points = self.posterior.points(self.sample.flat)
            found["mcmc"] = posterior_intervals(quantities, points, level, days)
        return found

    @property
    def leading_method(self) -> str:
        """The best founded method that covers every day: it gives rt.csv and the bands."""
        has_refits = self.refits is not None and self.refits.converged.mean() > 0.5
        if self.sample and (self.sample.converged or not has_refits):
            return "mcmc"
        return "bootstrap" if has_refits else "fisher"

    def draws(self, method: str | None = None) -> Draws:
        method, fit = method or self.leading_method, self.fit
        rng = random_stream(fit.problem.options.seed, "draws")
        if method == "mcmc" and self.sample:
            states = rng.permutation(self.sample.flat)[:DRAWS]
            scale = np.array([part.streaks.scale for part in fit.noise])
            overdispersion = scale * self.posterior.overdispersion(states)
            return Draws(method, self.posterior.points(states), overdispersion)
        if method == "bootstrap" and self.refits:
            points = np.resize(self.refits.x[self.refits.converged], (DRAWS, len(fit.x)))
        else:
            points = normal_draws(fit, DRAWS, rng)
        return Draws(method, points, plausible_overdispersion(fit, DRAWS, rng))
