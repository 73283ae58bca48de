"""The stage that finds the point estimate."""

from pathlib import Path

from epilag.inference.fitting.search import fit_problem
from epilag.pipeline.prepared import load_prepared
from epilag.pipeline.work import save_fit
from epilag.statistical_model.problem import build_problem


def fit_stage(folder: Path) -> None:
    prepared = load_prepared(folder)
    save_fit(folder, fit_problem(build_problem(prepared.series, prepared.model, prepared.options)))
