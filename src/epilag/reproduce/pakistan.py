"""Faizan and Ali: the fit of nine parameters to Pakistan's cases, and Fig. 5."""

import sys
from pathlib import Path

import numpy as np

from epilag.data.options import ReadOptions
from epilag.data.reading import read_series
from epilag.inference.fit import Fit
from epilag.inference.fitting import fit_problem
from epilag.inference.goodness import goodness
from epilag.inference.identifiability import assess
from epilag.inference.options import FitOptions
from epilag.inference.problem import build_problem
from epilag.inference.quantities import Quantities
from epilag.models.loading import load_model
from epilag.report.paper_figures import Curve, Panel, draw
from epilag.reproduce.table import Row, claim_row, number_row, write_rows

NINE = ("beta", "nu", "tau", "q", "gamma", "gamma_q", "delta", "alpha1", "alpha2")
WHOLE, FIRST_WAVE = "2022-06-30", "2020-08-31"


def paper_fit(cases: Path, end: str, starts: int = 40) -> Fit:
    """The paper's section 7.2, with mu, Lambda, N and I(0) fixed as it has them."""
    reading = read_series(cases, ReadOptions(country="Pakistan", start="2020-03-01", end=end))
    options = FitOptions(
        population=220e6,
        preset="paper",
        transmission="constant",
        weights="observed",
        free=NINE,
        starts=starts,
    )
    return fit_problem(build_problem({"cases": reading.series}, load_model("seiqr"), options))


def reproduce(folder: Path, cases: Path | None) -> None:
    """`cases` is the JHU file of confirmed cases, or None if it could not be had."""
    if cases is None:
        why = (
            "the case counts could not be downloaded; put time_series_covid19_confirmed_global.csv "
            "in data/raw/ and run again"
        )
        print(f"The fit to Pakistan and Fig. 5 are left out: {why}.", file=sys.stderr)
        row = Row("fit to Pakistan, and Fig. 5", "R² 0.927, MAPE 8.4%", "left out", "not run", why)
        write_rows(folder, "pakistan", "seiqr", [row])
        return
    whole, wave = paper_fit(cases, WHOLE), paper_fit(cases, FIRST_WAVE)
    draw(
        folder,
        "seiqr_fig5",
        "seiqr, Fig. 5: nine parameters and constant beta, fitted to Pakistan (JHU CSSE)",
        _panel(whole, "Five waves"),
        _panel(wave, "The first wave alone"),
    )
    scores, rank = goodness(whole), assess(Quantities(whole)).report["rank"]
    one_wave = (
        "a constant beta makes one large wave and no more; the first wave alone gives R² "
        f"{goodness(wave)['r2']:.2f}. The series is JHU's, where the paper has WHO's"
    )
    rows = [
        number_row("R² of the fit to Pakistan", "0.927", round(scores["r2"], 2), one_wave),
        number_row("MAPE of that fit, per cent", "8.4", round(scores["mape"]), "as above"),
        claim_row(
            "parameters that the cases determine",
            "all nine",
            f"{rank} combinations",
            rank == len(NINE),
            "cases see gamma, alpha1 and q gamma_q only as a sum, and neither delta nor alpha2",
        ),
    ]
    write_rows(folder, "pakistan", "seiqr", rows)


def _panel(fit: Fit, title: str) -> Panel:
    series = fit.problem.observations.main
    dates = np.asarray(series.end).astype("datetime64[D]")
    curves = [
        Curve(dates, fit.smoothed.counts[0] / series.days, "reported, 7-day mean"),
        Curve(dates, fit.smoothed.prediction.mean(fit.x[None])[0] / series.days, "fitted"),
    ]
    return Panel("", "cases a day", curves, f"{title}: R² {goodness(fit)['r2']:.2f}", dated=True)
