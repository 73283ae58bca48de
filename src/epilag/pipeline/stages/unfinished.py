"""What is done about the last days' counts: a nowcast, or the latest Rt without them."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epilag.forecasting.nowcast import final_counts
from epilag.inference.draws import Draws
from epilag.inference.fitting.fit import Fit
from epilag.inference.intervals.fisher import fisher_intervals
from epilag.inference.intervals.limits import predictive_limits
from epilag.inference.quantities.reported import NO_DAYS, Quantities
from epilag.pipeline.work import load_trimmed_fit


def nowcast_table(fit: Fit, draws: Draws) -> pd.DataFrame:
    main, (rows, counts) = fit.problem.observations.main, final_counts(fit, draws)
    table = {
        "start": [*map(main.label, main.start[rows])],
        "end": [*map(main.label, main.end[rows])],
        "reported": main.count[rows],
        "median": np.median(counts, axis=0),
    }
    for suffix, level in (("", fit.problem.options.level), ("50", 0.5)):
        lower, upper = predictive_limits(counts, level)
        table |= {f"lower{suffix}": lower, f"upper{suffix}": upper}
    return pd.DataFrame(table)


def reporting_delay(fit: Fit) -> dict[str, float] | None:
    if not (part := fit.problem.observations.main.unfinished):
        return None
    return {"mean": part.mean_delay, "sd": part.sd_delay, "last_share": part.shares[-1]}


def without_suspect_days(folder: Path, fit: Fit) -> dict[str, Any] | None:
    """The latest Rt of the fit that lacks them, with Fisher's interval, if it has one."""
    if not (days := fit.problem.observations.main.suspect_days):
        return None
    found: dict[str, Any] = dict.fromkeys(("date", "estimate", "lower", "upper"))
    if trimmed := load_trimmed_fit(folder):
        quantities = Quantities(trimmed)
        if quantities.latest is not None:
            limits = fisher_intervals(quantities, fit.problem.options.level, NO_DAYS)
            column = quantities.names.index("Rt")
            found = {key: float(getattr(limits, key)[column]) for key in list(found)[1:]}
            found["date"] = quantities.label(quantities.latest)
    return {"days": days, **found}
