"""The stage that fits other models to the same data, and ranks them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from epilag.errors import EpilagError
from epilag.forecasting import backtest, comparison
from epilag.inference.fitting.search import fit_problem
from epilag.pipeline.prepared import load_prepared
from epilag.pipeline.stages.backtest import backtest_of, main_series
from epilag.pipeline.work import load_fit
from epilag.results.write import write_csv, write_json
from epilag.statistical_model.problem import build_problem


def comparison_stage(folder: Path, candidates: Sequence[Mapping[str, Any]]) -> None:
    prepared = load_prepared(folder)
    origins = backtest.choose_origins(main_series(prepared))
    entries: list[comparison.Entry] = []
    for candidate in ({"name": prepared.name}, *candidates):
        name = comparison.name_of(candidate, [entry.name for entry in entries])
        model = str(candidate.get("model", prepared.model.name))
        mode = candidate.get("transmission", prepared.options.transmission)
        try:
            other = prepared.variant(candidate)
            model = other.model.name
            problem = build_problem(other.series, other.model, other.options)
            fit = fit_problem(problem) if entries else load_fit(folder)
        except (EpilagError, np.linalg.LinAlgError) as error:
            entries.append(comparison.Entry(name, model, mode, failure=str(error)))
        else:
            entries.append(comparison.Entry(name, model, mode, fit, backtest_of(other, origins)))
    table, record = comparison.compare(entries)
    write_csv(folder / "comparison.csv", table)
    write_json(folder / "work" / "comparison.json", record)
