"""What further series, a user's own model and more groups cost."""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks.commands import ROOT
from benchmarks.machine import fastest, timed
from benchmarks.rows import Row, duration, verdict
from epilag.inference.fitting.objective import Objective
from epilag.pipeline.stages.prepare import prepare
from epilag.settings.analysis import describe
from epilag.statistical_model.problem import build_problem

DAYS, GROUPS = 120, (2, 4, 8, 16)
WAVE = np.round(300 * np.exp(2 * np.sin(np.arange(DAYS) / 25)))
DATES = pd.date_range("2021-01-04", periods=DAYS)


def _jacobian(frames: dict[str, pd.DataFrame], **settings: Any) -> tuple[float, float]:
    """The time to build and compile the problem, and that of one Jacobian."""
    data = {"file": "table", "count_column": "cases", "cumulative": False}
    ready = prepare(describe("bench", {"data": data, "population": 1e8} | settings, frames))

    def first() -> Any:
        problem = build_problem(ready.series, ready.model, ready.options)
        posterior = problem.posterior
        objective = Objective(posterior, posterior.scales.log_medians)
        x = posterior.padded(problem.epidemic.typical_point()[None])
        objective.normal_equations(x)
        return objective, x

    (objective, x), compiling = timed(first)
    return compiling, fastest(lambda: objective.normal_equations(x), 20)


def jacobians() -> list[Row]:
    frames = {"table": pd.DataFrame({"date": DATES, "cases": WAVE, "others": WAVE // 20})}
    other = {"count_column": "others", "cumulative": False}
    held = {"count_column": "others", "stock": True}
    cases: dict[str, dict[str, Any]] = {
        "`seiqr`, cases": {},
        "`seiqr`, cases and deaths": {"series": {"deaths": other}},
        "`seiqr`, four series": {
            "series": {"deaths": other, "recoveries": other, "quarantined": held}
        },
        "`examples/sir.yaml`, cases": {"model": str(ROOT / "examples/sir.yaml")},
        "`seirwv`, cases": {"model": "seirwv"},
    }
    seconds = {work: _jacobian(frames, **settings)[1] for work, settings in cases.items()}
    plain = next(iter(seconds.values()))
    return [
        Row(
            "jacobians",
            {
                "model and data": work,
                "one Jacobian": duration(own),
                "over the first": f"{own / plain:.1f}",
                "target": verdict("10 at most", own <= 10 * plain),
            },
            {"cpu_s": own},
        )
        for work, own in seconds.items()
    ]


def groups() -> list[Row]:
    rows = []
    for count in GROUPS:
        labels = [f"g{index}" for index in range(count)]
        matrix = pd.DataFrame(np.eye(count) + 1 / count, labels, labels).assign(population=1e7)
        table = pd.concat(pd.DataFrame({"date": DATES, "g": g, "cases": WAVE}) for g in labels)
        frames = {"table": table, "matrix": matrix.reset_index(names="group")}
        compiling, seconds = _jacobian(frames, group_column="g", contacts="matrix")
        cells = {
            "groups": str(count),
            "compiling": duration(compiling),
            "one Jacobian": duration(seconds),
        }
        rows.append(Row("groups", cells, {"compile_s": compiling, "cpu_s": seconds}))
    return rows
