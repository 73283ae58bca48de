"""The pages that are made from other files. MkDocs uses its hook.

Run, it writes reference.md and the tables of keys in configuration.md.
"""

import inspect
import re
from pathlib import Path
from typing import Any

import click
from mkdocs.structure.files import File, Files

import epilag
from epilag.cli import main
from epilag.data.declaration import Option
from epilag.settings import specification

DOCS = Path(__file__).parent
FROM_THE_TOP = {"index.md": "README.md", "contributing.md": "CONTRIBUTING.md"}


def on_files(files: Files, config: Any) -> Files:
    for page, source in FROM_THE_TOP.items():
        text = (DOCS.parent / source).read_text(encoding="utf-8").replace("](docs/", "](")
        for other, name in FROM_THE_TOP.items():
            text = text.replace(f"]({name}", f"]({other}")
        files.append(File.generated(config, page, content=text))
    return files


def _command(name: str) -> str:
    top = click.Context(main, info_name="epilag", terminal_width=100, **main.context_settings)
    command = main.get_command(top, name)
    assert command
    usage = command.get_help(click.Context(command, top, name, **command.context_settings))
    return f"### epilag {name}\n\n```text\n{usage}\n```"


def _member(name: str, member: Any) -> str:
    text = f"### {name}\n\n"
    if inspect.isfunction(member):
        parameters = inspect.signature(member).parameters.values()
        plain = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
        # ruff checks the code in the manual too, and wants double quotes.
        signature = str(inspect.Signature(plain)).replace("'", '"')
        text += f"```python\n{name}{signature}\n```\n\n"
    return text + inspect.cleandoc(member.__doc__)


def reference() -> str:
    members = {f"epilag.{name}": getattr(epilag, name) for name in epilag.__all__}
    for name, member in vars(epilag.Result).items():
        if not name.startswith("_") and (callable(member) or hasattr(member, "__get__")):
            members[f"Result.{name}"] = member
    parts = [
        "# Commands and Python names",
        "<!-- Written from the code by `make docs`. -->",
        "## Commands",
        *map(_command, main.list_commands(click.Context(main))),
        "## Python",
        "[The Python interface](python.md) has examples, and lists the tables of a `Result`.",
        *(_member(name, member) for name, member in members.items()),
    ]
    return "\n\n".join(parts) + "\n"


def _row(name: str, option: Option) -> str:
    mark = " †" if "compare" in option.also else r" \*" if option.also else ""
    default = option.written_default and f"`{option.written_default}`"
    choices = ", ".join(f"`{choice}`" for choice in option.choices)
    meaning = f"{option.help} The choices are {choices}." if choices else option.help
    return f"| `{name}`{mark} | {default} | {meaning} |\n"


def with_tables(page: str) -> str:
    """Under each `<!-- keys: NAME -->` goes the table of that block of the specification."""

    def table(found: re.Match[str]) -> str:
        rows = (_row(*each) for each in getattr(specification, found[2]).items())
        return f"{found[1]}| key | default | meaning |\n|---|---|---|\n{''.join(rows)}"

    return re.sub(r"(<!-- keys: (\w+) .*-->\n\n)(?:\|.*\n)+", table, page)


if __name__ == "__main__":
    (DOCS / "reference.md").write_text(reference(), encoding="utf-8")
    page = DOCS / "configuration.md"
    page.write_text(with_tables(page.read_text(encoding="utf-8")), encoding="utf-8")
