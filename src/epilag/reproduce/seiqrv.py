"""Al-Jebouri and Kaki: Figs. 1 and 2, and Table 1."""

from pathlib import Path

from epilag.report.paper_figures import draw
from epilag.reproduce import common
from epilag.reproduce.table import number_row, write_rows

SMALL_OUTBREAK = {"S": 950, "E": 20, "I": 20, "Q": 0, "R": 0, "V": 10}


def reproduce(folder: Path) -> None:
    family, city = common.preset("seiqrv"), common.preset("seiqrv", "table1")
    small = family.with_values({"N": 1000, "nu": 0.3})
    for name, title, case, path in (
        ("fig1", "Fig. 1: an outbreak without vaccination", family, common.run(family, 300)),
        ("fig2", "Fig. 2: N = 1000, nu = 0.3", small, common.run(small, 100, SMALL_OUTBREAK)),
        ("table1", "Table 1: the city", city, common.run(city, 300)),
    ):
        draw(folder, f"seiqrv_{name}", f"seiqrv, {title}", common.course_panel(case, path))

    path = common.run(city, 800)
    why = "the table states no initial state; this is from that of Fig. 1, with 10 infectious"
    rows = [
        number_row("R0", "3", common.r_naive(family)),
        number_row(
            "R0 by beta / (gamma + theta)",
            f"{family.value('beta') / (family.value('gamma') + family.value('theta')):g}",
            common.r_naive(family),
            "that formula is for quarantine out of I; here the quarantined go on to I",
        ),
        number_row("peak of I, Table 1", "12,000", path["I"].max(), why),
        number_row("day of that peak", "45", path.times[path["I"].argmax()], "as above"),
        number_row(
            "attack rate, Table 1",
            "0.18",
            round(path["R"][-1] / city.value("N"), 4),
            f"with R0 = {common.r_naive(city):g}, vaccinating 0.1% a day spares few",
        ),
    ]
    write_rows(folder, "seiqrv", "seiqrv", rows)
