"""Do R0 and past Rt stay as they were when later data arrive? `make steady` runs this."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epilag.data.options import ReadOptions
from epilag.data.reading.read import read_reports
from epilag.data.sources.download import locate
from epilag.data.sources.jhu import list_countries
from epilag.inference.fitting.search import fit_problem
from epilag.inference.quantities.reported import Quantities
from epilag.pipeline.stages.prepare import prepare
from epilag.settings.analysis import describe
from epilag.statistical_model.problem import build_problem
from studies.parallel import run_all

START, ENDS = "2020-02-01", ("2020-08-31", "2022-03-31", "2023-02-26")
COMPARED = "2020-04-01", "2022-02-15"
R0_WITHIN, RT_WITHIN, ON_DAYS = 0.10, 0.05, 0.95


def estimates(country: str, end: str) -> tuple[float, str, pd.Series]:
    """R0, any reason not to quote it, and Rt by date on the days that are quoted."""
    data = {"source": "jhu", "country": country, "start": START, "end": end}
    prepared = prepare(describe(country, {"data": data}))
    fit = fit_problem(build_problem(prepared.series, prepared.model, prepared.options))
    quantities = Quantities(fit)
    days = quantities.estimated_days
    values = quantities.evaluate(fit.x[None], days)[0]
    rt = pd.Series(values[len(quantities.names) :], [quantities.label(day) for day in days])
    return values[quantities.names.index("R0")], quantities.lack_of_r0, rt


def compare(country: str) -> dict[str, Any]:
    r0, reasons, (_, earlier, later) = zip(*(estimates(country, end) for end in ENDS), strict=True)
    ratio = (earlier / later)[slice(*COMPARED)]
    # A day that only one of the two quotes is NaN, and counts against them.
    agreeing = np.maximum(ratio, 1 / ratio) <= 1 + RT_WITHIN
    return {
        "country": country,
        **{f"R0 to {end}": value for end, value in zip(ENDS, r0, strict=True)},
        "R0 quoted": sum(not reason for reason in reasons),
        "R0 steady": max(r0) / min(r0) <= 1 + R0_WITHIN and len(set(map(bool, reasons))) == 1,
        "days agreeing": agreeing.mean(),
        "Rt steady": agreeing.mean() >= ON_DAYS,
    }


def by_cases() -> list[str]:
    """JHU's countries, with the most cases first."""
    file = locate(Path("jhu"))

    def cases(country: str) -> float:
        return read_reports(file, ReadOptions(country=country, end=ENDS[-1])).raw.count.sum()

    return sorted(list_countries(file), key=cases, reverse=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("countries", nargs="*", help="instead of those with the most cases")
    parser.add_argument(
        "--ranks", type=int, nargs=2, default=(1, 48), help="first and last, by cases"
    )
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, default=Path("results/studies"))
    arguments = parser.parse_args()
    countries = arguments.countries or by_cases()[arguments.ranks[0] - 1 : arguments.ranks[1]]
    table = pd.DataFrame(run_all(compare, [(name,) for name in countries], arguments.workers))
    arguments.out.mkdir(parents=True, exist_ok=True)
    table.to_csv(arguments.out / "steady.csv", index=False, float_format="%.6g")
    print(
        table.to_string(index=False, float_format="{:.3g}".format),
        f"R0 agrees within {R0_WITHIN:.0%} across the three ends in {table['R0 steady'].sum()} of "
        f"{len(table)} countries, and is always quoted in {(table['R0 quoted'] == 3).sum()}.",
        f"Rt agrees within {RT_WITHIN:.0%} on {ON_DAYS:.0%} of the days in "
        f"{table['Rt steady'].sum()}.",
        sep="\n",
    )


if __name__ == "__main__":
    main()
