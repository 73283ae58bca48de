"""The stage that runs the fitted model with changed parameters."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from epilag.forecasting.scenarios.paired_runs import read_scenario
from epilag.forecasting.scenarios.tables import ScenarioRun
from epilag.pipeline.stages.forecast import stored_draws
from epilag.pipeline.stages.identifiability import load_status
from epilag.pipeline.work import load_fit, read_fit
from epilag.results.write import write_csv, write_json
from epilag.settings.analysis import blamed


def scenario_stage(folder: Path, scenarios: Mapping[str, Mapping[str, Any]]) -> None:
    fit, read = load_fit(folder), {}
    if fit.problem.options.contacts:
        changes = (each.get("set", {}) | each.get("scale", {}) for each in scenarios.values())
        fit = read_fit(folder, [name for changed in changes for name in changed])
    for name, entry in scenarios.items():
        with blamed(f"scenarios.{name}"):
            read[name] = read_scenario(fit, name, entry)
    run = ScenarioRun(fit, stored_draws(folder), read, load_status(folder))
    write_csv(folder / "scenarios.csv", run.table())
    write_csv(folder / "scenario_curves.csv", run.curve_table())
    write_json(folder / "work" / "scenarios.json", run.record())
