"""The stages of `snakemake reproduce`."""

import importlib
from pathlib import Path

from epilag.reproduce.table import write_table


def paper_stage(folder: Path, name: str) -> None:
    importlib.import_module(f"epilag.reproduce.{name}").reproduce(folder)


def fit_stage(folder: Path, downloads: list[str]) -> None:
    from epilag.reproduce import pakistan

    pakistan.reproduce(folder, Path(downloads[0]) if downloads else None)


def table_stage(folder: Path) -> None:
    write_table(folder)
    print(f"The table is {folder / 'table.md'}, and the figures are beside it.")
