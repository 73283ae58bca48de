"""index.html and analyses.csv."""

from collections.abc import Mapping
from html import escape
from typing import Any

import pandas as pd

from epilag.report.escaping import spreadsheet
from epilag.report.results import Results


def listed(name: str, results: Results) -> dict[str, Any]:
    return {"analysis": name} | {
        key: results.summary[key] for key in ("converged", "r2", "mape", "wape")
    }


def comparison_csv(entries: list[dict[str, Any]], left_out: Mapping[str, str]) -> str:
    rows = entries + [{"analysis": name, "reason": reason} for name, reason in left_out.items()]
    return pd.DataFrame(rows).map(spreadsheet).to_csv(index=False)


def index_page(entries: list[dict[str, Any]], left_out: Mapping[str, str]) -> str:
    return (
        f"<!doctype html><meta charset=utf-8><pre>{escape(comparison_csv(entries, left_out))}</pre>"
    )
