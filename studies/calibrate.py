"""How often do the 95% intervals cover the truth? `make calibrate` runs this."""

import argparse
from pathlib import Path

import pandas as pd

from epilag.inference.fitting.fit import random_stream
from epilag.statistical_model.options import METHODS
from studies.parallel import run_all
from studies.scenarios import SCENARIOS
from studies.trials import score

HEADLINES = ("R0", "Rt", "latest Rt")


def run_outbreak(name: str, number: int, methods: tuple[str, ...] = METHODS) -> pd.DataFrame:
    rng = random_stream(2020, name, number)
    return score(SCENARIOS[name](rng), rng, methods).assign(scenario=name, outbreak=number)


def summarize(rows: pd.DataFrame) -> pd.DataFrame:
    """Coverage, mean bias and median width, the last two relative to the truth, all in per cent."""
    scored = rows.assign(
        coverage=100.0 * rows["truth"].between(rows["lower"], rows["upper"]),
        bias=100 * (rows["estimate"] / rows["truth"] - 1),
        width=100 * (rows["upper"] - rows["lower"]) / rows["truth"],
        converged=100 * rows["converged"],
    )
    groups = scored.groupby(["scenario", "method", "quantity"], sort=False)
    means = groups[["coverage", "bias", "converged"]].mean()
    return means.assign(
        width=groups["width"].median(), outbreaks=groups["outbreak"].nunique()
    ).reset_index()


def markdown(summary: pd.DataFrame) -> str:
    lines = [
        "| scenario | method | outbreaks | R0 | Rt | latest Rt | other quantities | converged |",
        "|---|---|--:|--:|--:|--:|--:|--:|",
    ]
    for (scenario, method), group in summary.groupby(["scenario", "method"], sort=False):
        coverage = group.set_index("quantity")["coverage"].map("{:.1f}".format)
        others = sorted(coverage.drop(list(HEADLINES), errors="ignore"), key=float)
        cells = [
            *(scenario, method, group["outbreaks"].max()),
            *(coverage.get(name, "") for name in HEADLINES),
            " to ".join(dict.fromkeys(others[:1] + others[-1:])),
            f"{group['converged'].iloc[0]:.1f}",
        ]
        lines.append(f"| {' | '.join(map(str, cells))} |")
    return "\n".join(lines) + "\n"


def steps_markdown(rows: pd.DataFrame) -> str:
    lines = [
        "| scenario | mean error of Rt | within 30 days of the step | days late: median "
        "| within 2 days | within 4 days |",
        "|---|--:|--:|--:|--:|--:|",
    ]
    once = rows.dropna(subset="days_late").drop_duplicates(["scenario", "outbreak"])
    for scenario, group in once.groupby("scenario", sort=False):
        late = group["days_late"]
        within = " | ".join(f"{(late.abs() <= days).mean():.0%}" for days in (2, 4))
        lines.append(
            f"| {scenario} | {group['error'].mean():.3f} | {group['error_near_step'].mean():.3f} "
            f"| {late.median():g} | {within} |"
        )
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outbreaks", type=int, default=200, help="for each scenario")
    parser.add_argument("--slow", type=int, help="how many of them get more than Fisher's [all]")
    parser.add_argument("--first", type=int, default=0, help="the number of the first outbreak")
    parser.add_argument("--scenario", action="append", choices=SCENARIOS)
    parser.add_argument("--methods", default=",".join(METHODS))
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, default=Path("results/studies"))
    arguments = parser.parse_args()
    methods = tuple(arguments.methods.split(","))
    slow = arguments.outbreaks if arguments.slow is None else arguments.slow
    jobs = [
        (name, arguments.first + number, methods if number < slow else ("fisher",))
        for name in arguments.scenario or SCENARIOS
        for number in range(arguments.outbreaks)
    ]
    rows = pd.concat(run_all(run_outbreak, jobs, arguments.workers))
    summary = summarize(rows)
    text = markdown(summary) + ("\n" + steps_markdown(rows) if "days_late" in rows else "")
    arguments.out.mkdir(parents=True, exist_ok=True)
    rows.to_csv(arguments.out / "calibration-outbreaks.csv", index=False)
    summary.to_csv(arguments.out / "calibration.csv", index=False)
    (arguments.out / "calibration.md").write_text(text, encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
