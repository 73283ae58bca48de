"""What a benchmark reports, and how it is printed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Row:
    name: str
    # Rows with the same columns share a table.
    cells: dict[str, str]
    numbers: dict[str, Any]


def rounded(number: float) -> str:
    """Three digits, never in scientific notation for a large number."""
    return f"{float(f'{number:.3g}'):,.0f}" if number >= 100 else f"{number:.3g}"


def duration(seconds: float) -> str:
    units = ((1.0, "s"), (1e-3, "ms"))
    size, unit = next((pair for pair in units if seconds >= pair[0]), (1e-6, "µs"))
    return f"{rounded(seconds / size)} {unit}"


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


def against_peer(
    name: str,
    work: str,
    ours: str,
    peer: str,
    ratio: float,
    target: float | None,
    accuracy: str,
    numbers: dict[str, Any],
    is_matched: bool = True,
) -> Row:
    """A ratio meets its target only if the two results are as good as each other."""
    compiling = [numbers[side].get("compile_s") for side in ("epilag", "peer")]
    cells = {
        "work": work,
        "epilag": ours,
        "peer": peer,
        "ratio": rounded(ratio),
        "target": verdict(f"{target:g}", is_matched and ratio >= target) if target else "none",
        "accuracy": accuracy,
        "compiling: epilag, peer": ", ".join(duration(s) if s else "none" for s in compiling),
    }
    return Row(name, cells, {**numbers, "ratio": ratio, "target": target})


def as_markdown(rows: Sequence[Row]) -> str:
    tables: dict[tuple[str, ...], list[list[str]]] = {}
    for row in rows:
        header = ("name", *row.cells)
        lines = tables.setdefault(header, [list(header), ["---"] * len(header)])
        lines.append([f"`{row.name}`", *row.cells.values()])
    return "\n".join(
        "".join(f"| {' | '.join(line)} |\n" for line in lines) for lines in tables.values()
    )
