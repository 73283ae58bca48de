"""The arguments that choose a model and give values to its parameters."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def _read_settings(_: click.Context, __: click.Parameter, texts: Iterable[str]) -> dict[str, float]:
    settings: dict[str, float] = {}
    for text in texts:
        name, _equals, number = (part.strip() for part in text.partition("="))
        try:
            value = float(number)
        except ValueError:
            value = math.nan
        if not name or not math.isfinite(value):
            raise click.BadParameter(f"cannot read '{text}'; write NAME=NUMBER, such as tau=5.2")
        if settings.setdefault(name, value) != value:
            raise click.BadParameter(f"{name} is given two values; keep one")
    return settings


model_argument = click.argument("model_name", metavar="MODEL")
preset_option = click.option(
    "--preset", metavar="NAME", help="Start from this set of values in the model file."
)
set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_read_settings,
    help="Fix a parameter at a value. May be repeated.",
)


def model_options(command: Command) -> Command:
    """Give a command the arguments `model_name`, `preset` and `settings`."""
    return model_argument(preset_option(set_option(command)))
