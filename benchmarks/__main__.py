"""python -m benchmarks [NAME...]: print Markdown tables, and write their numbers as JSON."""

import json
import os
import sys
from dataclasses import asdict
from pathlib import Path

import click

from benchmarks.catalogue import MODULES, measure
from benchmarks.machine import describe_machine, keep_to_two_cores
from benchmarks.rows import as_markdown
from epilag.errors import EpilagError
from epilag.files import write_text
from epilag.threads import pin_threads


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(MODULES)))
@click.option("--out", type=Path, default="results/benchmarks.json", show_default=True)
def main(names: tuple[str, ...], out: Path) -> None:
    """Run the named benchmarks, or all of them."""
    pin_threads()
    keep_to_two_cores()
    # An installed package has its bytecode, so commands should not be timed compiling it.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    machine, rows, failures = describe_machine(), [], {}
    for name in names or MODULES:
        click.echo(f"measuring {name}", err=True)
        try:
            rows += measure(name)
        except EpilagError as error:
            failures[name] = str(error)
        record = {"machine": machine, "rows": list(map(asdict, rows)), "not_measured": failures}
        write_text(out, json.dumps(record, indent=2) + "\n")
    click.echo(as_markdown(rows))
    click.echo(f"Measured on {machine['cores']} cores of {machine['processor']}.")
    for name, reason in failures.items():
        click.echo(f"{name} was not measured: {reason}", err=True)
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
