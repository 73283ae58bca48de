"""Faizan and Ali: the fit of nine parameters to Pakistan's cases, and Fig. 5."""

from pathlib import Path

import numpy as np

from epilag.data.options import ReadOptions
from epilag.data.reading.read import read_series
from epilag.inference.fitting.fit import Fit
from epilag.inference.fitting.goodness import goodness
from epilag.inference.fitting.search import fit_problem
from epilag.inference.identifiability.practical import assess
from epilag.inference.quantities.reported import Quantities
from epilag.models.loading import load_model
from epilag.report.figures.papers import Curve, Panel, draw
from epilag.reproduce.table import NOT_RUN, Row, claim_row, number_row
from epilag.statistical_model.options import FitOptions
from epilag.statistical_model.problem import build_problem

NINE = ("beta", "nu", "tau", "q", "gamma", "gamma_q", "delta", "alpha1", "alpha2")
WHOLE, FIRST_WAVE = "2022-06-30", "2020-08-31"
LEFT_OUT = Row(
    "fit to Pakistan, and Fig. 5",
    "R² 0.927, MAPE 8.4%",
    "left out",
    NOT_RUN,
    "the case counts could not be downloaded; run again when online, or put "
    "time_series_covid19_confirmed_global.csv in data/raw/",
)


def paper_fit(cases: Path, end: str, starts: int, free: tuple[str, ...] = NINE) -> Fit:
    """The paper's section 7.2, with mu, Lambda, N and I(0) fixed as it has them."""
    reading = read_series(cases, ReadOptions(country="Pakistan", start="2020-03-01", end=end))
    options = FitOptions(
        population=220e6,
        preset="paper",
        transmission="constant",
        weights="observed",
        free=free,
        starts=starts,
    )
    return fit_problem(build_problem({"cases": reading.series}, load_model("seiqr"), options))


def reproduce(folder: Path, cases: Path) -> list[Row]:
    """`cases` is the JHU file of confirmed cases."""
    whole, wave = paper_fit(cases, WHOLE, 40), paper_fit(cases, FIRST_WAVE, 10)
    seeded = paper_fit(cases, FIRST_WAVE, 10, (*NINE, "I0"))
    draw(
        folder,
        "fig5",
        "seiqr, Fig. 5: constant beta, fitted to Pakistan (JHU CSSE)",
        _panel("Five waves", {"nine parameters": whole}),
        _panel("The first wave alone", {"nine parameters": wave, "and I(0)": seeded}),
    )
    scores, rank = goodness(whole), assess(Quantities(whole)).report["rank"]
    one_wave = (
        "a constant beta makes one large wave; the first wave alone gives "
        f"{goodness(wave)['r2']:.2f}, or {goodness(seeded)['r2']:.2f} with I(0) estimated too. "
        "The series is JHU's, where the paper has WHO's"
    )
    return [
        number_row("R² of the fit to Pakistan", "0.927", round(scores["r2"], 2), one_wave),
        number_row("MAPE of that fit, per cent", "8.4", round(scores["mape"]), "as above"),
        claim_row(
            "parameters that the cases determine",
            "all nine",
            f"{rank} combinations",
            rank == len(NINE),
            "cases see gamma, alpha1 and q gamma_q only as a sum, and neither delta nor alpha2, "
            "which leaves four at most",
        ),
    ]


def _panel(title: str, fits: dict[str, Fit]) -> Panel:
    first = next(iter(fits.values()))
    series, smoothing = first.problem.observations.main, first.problem.observations.smoothing
    dates = np.asarray(series.end).astype("datetime64[D]")
    curves = [Curve(dates, smoothing @ series.count / series.days, "reported, 7-day mean")]
    for name, fit in fits.items():
        daily = smoothing @ fit.expected / series.days
        curves.append(Curve(dates, daily, f"{name}, R² {goodness(fit)['r2']:.2f}"))
    return Panel("", "cases a day", curves, title, dated=True)
