"""The table of published and computed values."""

import csv
import io
import json
from collections.abc import Iterable
from dataclasses import asdict, astuple, dataclass, fields
from decimal import Decimal
from pathlib import Path

from epilag.files import write_text

NOT_RUN = "not run"
NEARLY = 0.01


@dataclass(frozen=True)
class Row:
    quantity: str
    published: str
    computed: str
    agrees: str
    why: str


def number_row(quantity: str, published: str, computed: float, why: str = "") -> Row:
    """Agreement is to the last published digit. `why` is shown only where it is needed."""
    printed = Decimal(published.replace(",", ""))
    gap = abs(computed - float(printed))
    if gap <= 0.5 * 10.0 ** int(printed.as_tuple().exponent):
        agrees, why = "yes", ""
    else:
        agrees = "nearly" if gap <= NEARLY * abs(computed) else "no"
    shown = f"{computed:,.0f}" if abs(computed) >= 1e5 else f"{computed:,.6g}"
    return Row(quantity, published, shown, agrees, why)


def claim_row(quantity: str, published: str, computed: str, holds: bool, why: str = "") -> Row:
    return Row(quantity, published, computed, "yes" if holds else "no", "" if holds else why)


def write_rows(folder: Path, model: str, rows: Iterable[Row]) -> None:
    record = {"model": model, "rows": [asdict(row) for row in rows]}
    write_text(folder / "rows.json", json.dumps(record, indent=2) + "\n")


def write_table(folder: Path, parts: Iterable[Path]) -> list[Row]:
    """Join the rows in the folders `parts` into table.csv and table.md."""
    records = [json.loads((part / "rows.json").read_text(encoding="utf-8")) for part in parts]
    rows = [(record["model"], Row(**row)) for record in records for row in record["rows"]]
    lines = [("model", *(field.name for field in fields(Row)))]
    lines += [(model, *astuple(row)) for model, row in rows]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    write_text(folder / "table.csv", text.getvalue())
    lines.insert(1, ("---",) * len(lines[0]))
    write_text(folder / "table.md", "".join(f"| {' | '.join(line)} |\n" for line in lines))
    return [row for _, row in rows]
