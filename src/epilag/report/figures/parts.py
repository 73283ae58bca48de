"""Groups and strains: their shares of the cases, and each strain's Rt."""

from typing import Any

import numpy as np

from epilag.models.groups.parameters import parted
from epilag.report.figures.fit import band, data_axis, dots
from epilag.report.figures.panels import label_y, number_axis, time_axis
from epilag.report.figures.sheet import PAPER, Margins, Sheet, shorten
from epilag.report.figures.style import BLUE, COLOURS, INK, WIDTH
from epilag.results.read import Results


def shares(results: Results) -> Sheet | None:
    if not results.parts:
        return None
    rows = {name: results.fit[results.fit["series"] == name] for name in results.parts}
    out_of = {
        name: sum(rows[other]["observed"].to_numpy() for other in split) / 100
        for split in (results.groups, results.strains)
        for name in split
    }
    sheet = Sheet(len(rows), 1.2, 1 + (PAPER.get().width >= WIDTH), Margins(top=0.28))
    for index, (name, series) in enumerate(results.parts.items()):
        axes, days = sheet.panel(index, parted(name)[1]), (series.start + series.end) / 2
        seen, expected, lower, upper = (
            rows[name][key].to_numpy() / out_of[name]
            for key in ("observed", "expected", "lower", "upper")
        )
        entries = {
            "reported": dots(axes, days, seen),
            "fitted": axes.plot(days, expected, color=BLUE)[0],
            f"{results.level} band for reports": band(axes, days, lower, upper),
        }
        number_axis(
            axes.yaxis, 0, 1.05 * min(max(seen.max(), np.quantile(upper, 0.9), 1e-3), 100), 4
        )
        axes.grid(axis="y")
        label_y(axes, "Share of cases (%)")
        data_axis(axes, results)
    sheet.legend(entries)
    return sheet


def strains(results: Results) -> Sheet | None:
    table = results.table("strains.csv")
    if table.empty or (table := table[table["status"] != "too-few-cases"]).empty:
        return None
    sheet, entries = Sheet(1, 2.0), dict[str, Any]()
    axes, days = sheet.panel(), results.days(table["date"])
    for colour, (name, rows) in zip(COLOURS, table.groupby("strain", sort=False), strict=False):
        own = results.days(rows["date"])
        line = axes.plot(own, rows["estimate"], color=colour)[0]
        shaded = band(axes, own, rows["lower"], rows["upper"], colour, 0.2)
        entries[f"{shorten(str(name), 24)} ({results.level} interval)".lstrip("_")] = shaded, line
    axes.axhline(1, color=INK, linewidth=0.8, linestyle="--")
    top = np.nanmin([table["upper"].max(), 1.6 * table["estimate"].max()])
    number_axis(axes.yaxis, 0, 1.05 * max(top, 1.2))
    axes.grid(axis="y")
    label_y(axes, "Rt of each strain")
    time_axis(axes, days.min(), results.main.end[-1], results.main.dated)
    sheet.legend(entries)
    return sheet
