"""report.html."""

from epilag.report.estimates import estimate_table
from epilag.report.results import Results
from epilag.report.tables import as_markdown
from html import escape


def report_page(results: Results) -> str:
    return f"<!doctype html><meta charset=utf-8><pre>{escape(as_markdown(estimate_table(results)))}</pre>"
