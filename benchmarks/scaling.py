"""Time and memory at ten times the work, with all four interval methods and the report."""

import json
import tempfile
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

import numpy as np

from benchmarks.machine import Usage, run_epilag
from benchmarks.rows import Row, duration, verdict

FACTOR, SHORT_DAYS, ANALYSIS_DAYS = 10, 300, 120
POPULATION = "1e9"
# Growth by up to this counts as near linear.
NEAR_LINEAR = 1.2 * FACTOR


def length() -> list[Row]:
    def fit(days: int, *options: str) -> Usage:
        with tempfile.TemporaryDirectory() as name:
            _write_waves(Path(name) / "cases.csv", days, seed=0)
            arguments = ["fit", "cases.csv", "--population", POPULATION, "--out", "out", *options]
            return run_epilag(arguments, Path(name))

    fit(SHORT_DAYS, "--methods", "fisher")  # compiles
    work = f"`epilag fit` on {SHORT_DAYS} and {FACTOR * SHORT_DAYS:,} days"
    return [_row("length", work, fit(SHORT_DAYS), fit(FACTOR * SHORT_DAYS))]


def analyses() -> list[Row]:
    def run(count: int, **settings: object) -> Usage:
        with tempfile.TemporaryDirectory() as name:
            folder, listed = Path(name), {}
            for index in range(count):
                _write_waves(folder / f"{index}.csv", ANALYSIS_DAYS, seed=index)
                listed[f"a{index}"] = {"data": f"{index}.csv", "population": POPULATION, **settings}
            (folder / "config").mkdir()
            (folder / "config/config.yaml").write_text(json.dumps({"analyses": listed}))
            return run_epilag(["run", "--cores", "8"], folder)

    run(1, methods=["fisher"])  # compiles
    work = f"the workflow on 1 and {FACTOR} analyses of {ANALYSIS_DAYS} days"
    return [_row("analyses", work, run(1), run(FACTOR))]


def _write_waves(path: Path, days: int, seed: int) -> None:
    """Simulated daily counts that swing on two time scales, with negative binomial noise."""
    day = np.arange(days)
    mean = 300 * np.exp(1.5 * np.sin(2 * np.pi * day / 150) + 0.3 * np.sin(2 * np.pi * day / 47))
    counts = np.random.default_rng(seed).negative_binomial(15, 15 / (15 + mean))
    lines = (
        f"{date},{n}\n" for date, n in zip(np.datetime64("2012-01-01") + day, counts, strict=True)
    )
    path.write_text("date,cases\n" + "".join(lines))


def _row(name: str, work: str, small: Usage, large: Usage) -> Row:
    def grown(before: float, after: float, show: Callable[[float], str]) -> str:
        return f"{show(before)} to {show(after)} ({after / before:.1f} times)"

    growth = max(large.wall_s / small.wall_s, large.peak_mb / small.peak_mb)
    cells = {
        "ten times the work": work,
        "time": grown(small.wall_s, large.wall_s, duration),
        "processor time": grown(small.cpu_s, large.cpu_s, duration),
        "largest process": grown(small.peak_mb, large.peak_mb, "{:.0f} MB".format),
        "target": verdict(f"{NEAR_LINEAR:g} times at most", growth <= NEAR_LINEAR),
    }
    return Row(name, cells, {"small": asdict(small), "large": asdict(large)})
