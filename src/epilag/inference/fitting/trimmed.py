"""A second fit, without the last days of a series whose counts may still be incomplete."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from epilag.data.series import Series
from epilag.errors import EpilagError
from epilag.inference.fitting.fit import Fit
from epilag.inference.fitting.search import fit_problem
from epilag.models.model import Model
from epilag.statistical_model.options import FitOptions, is_fitted
from epilag.statistical_model.problem import build_problem


def fit_without_suspect_days(
    series: Mapping[str, Series], model: Model, options: FitOptions
) -> Fit | None:
    """None if no day is suspect, or if the others are too few to fit."""
    main = next(iter(series.values()))
    if not main.suspect_days:
        return None
    last = int(main.end[-1]) - main.suspect_days
    kept = {
        name: part.between(last=last) if is_fitted(name) else part for name, part in series.items()
    }
    try:
        return fit_problem(build_problem(kept, model, replace(options, r0_window=None)))
    except (EpilagError, np.linalg.LinAlgError):
        return None
