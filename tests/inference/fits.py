"""Short ways from counts to a fit."""

import numpy as np

import epilag
from epilag.data.series import Series
from epilag.inference.fitting.search import fit_problem
from epilag.inference.interval_results import IntervalResults
from epilag.inference.intervals.bootstrap import bootstrap
from epilag.inference.intervals.fisher import fisher_intervals
from epilag.inference.intervals.mcmc.convergence import sample_posterior
from epilag.inference.intervals.profile import profile_intervals
from epilag.inference.quantities.reported import NO_DAYS, Quantities
from epilag.models.loading import load_model
from epilag.statistical_model.options import FitOptions, ParameterChoice
from epilag.statistical_model.problem import build_problem


def daily(counts, level=False):
    days = np.arange(len(counts))
    return Series(days, days, np.asarray(counts, dtype=float), dated=False, level=level)


def noisy(expected, size, seed):
    return np.random.default_rng(seed).negative_binomial(size, size / (size + expected))


def fixed(**values):
    return {name: ParameterChoice(fixed=value) for name, value in values.items()}


def fit_counts(counts, model="seiqr", **options):
    """`counts` are daily cases, or several series by name. Timings are the model file's own."""
    series = counts if isinstance(counts, dict) else {"cases": daily(counts)}
    model = load_model(model) if isinstance(model, str) else model
    return fit_problem(build_problem(series, model, FitOptions(**{"disease": "none"} | options)))


def evidence_for(fit, profiled_days=NO_DAYS):
    quantities, options = Quantities(fit), fit.problem.options
    wanted = options.methods
    return IntervalResults(
        quantities,
        fisher_intervals(quantities, options.level, quantities.rt_days),
        profile_intervals(quantities, options.level, profiled_days)
        if "profile" in wanted
        else None,
        bootstrap(fit, options.replicates) if "bootstrap" in wanted else None,
        sample_posterior(quantities)[0] if "mcmc" in wanted else None,
    )


def limits(evidence, method, name):
    found, column = evidence.intervals[method], evidence.quantities.names.index(name)
    return found.lower[column], found.upper[column]


def analysed(table, **settings):
    """As a user's table would be, with Fisher's intervals unless others are asked for."""
    return epilag.fit(table, **{"methods": ["fisher"], "no_report": True, "cores": 1} | settings)


def row(result, name):
    return result.parameters.set_index("parameter").loc[name]


def is_near(found, truth, widest=0.5):
    """Within three standard errors, of an interval that is narrow enough to be of use."""
    width = np.log(found["upper"] / found["lower"])
    return abs(np.log(found["estimate"] / truth)) < 3 * width / 3.92 and width < widest
