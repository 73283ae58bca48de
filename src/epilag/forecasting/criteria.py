"""Information criteria for several fits of the same raw counts."""

from collections.abc import Sequence

import numpy as np

from epilag.arrays import Bools, Floats
from epilag.inference.fitting.fit import Fit
from epilag.inference.fitting.noise import FittedNoise


def effective_parameters(fit: Fit) -> float:
    """The coordinates of the expected reports, less what priors fix, and one for each scale."""
    posterior, leverages = fit.posterior, fit.laplace.leverages
    count = posterior.epidemic.size - leverages[posterior.reports : posterior.walk.stop].sum()
    count += sum(
        np.sum(1 - leverages[e.rows]) for e in posterior.effects if not e.effect.noise_days
    )
    scales = len({stream.scale for stream in posterior.streams if stream.scale.drifts})
    return float(count + scales + (posterior.walk.stop > posterior.walk.start))


def information_criteria(fits: Sequence[Fit]) -> list[dict[str, float]]:
    """Quasi-likelihood AIC and BIC (Burnham and Anderson 2002), on the reports that all fits use.

    A fit's own discount for autocorrelation would forgive its misfit, so all get the closest fit's.
    """
    first = max(fit.problem.observations.first_day for fit in fits)
    by_series = np.array([_log_likelihoods(fit, first) for fit in fits])
    closest = fits[int(np.argmax(by_series.sum(axis=1)))]
    discount = 1 / np.array([*map(FittedNoise(closest).inflation, range(by_series.shape[1]))])
    owners = closest.problem.observations.owner[_shared(closest, first)]
    rows = []
    for fit, likelihoods in zip(fits, by_series, strict=True):
        parameters, misfit = effective_parameters(fit), -2 * likelihoods @ discount
        rows.append(
            {
                "parameters": parameters,
                "log_likelihood": float(likelihoods.sum()),
                "aic": float(misfit + 2 * parameters),
                "bic": float(misfit + np.log(discount[owners].sum()) * parameters),
                "reports": len(owners),
            }
        )
    return rows


def _shared(fit: Fit, first: int) -> Bools:
    """Varying transmission leaves out the zeros before the first case, so all fits must."""
    series = fit.problem.observations.series.values()
    return np.concatenate([part.start >= first for part in series])


def _log_likelihoods(fit: Fit, first: int) -> Floats:
    """Of the reports taken as independent, each with all its noise."""
    observations, logs = fit.problem.observations, FittedNoise(fit).marginal_logs
    terms = fit.posterior.log_likelihoods(fit.posterior.expected(fit.mode[None]), logs)[0]
    return np.bincount(observations.owner, np.where(_shared(fit, first), terms, 0)).astype(float)
