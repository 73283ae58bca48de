"""An option is a field of a dataclass, with its help as the field's docstring, in Markdown."""

import ast
import inspect
import operator
import sys
from dataclasses import dataclass, field, fields, replace
from functools import cache, partial, reduce
from itertools import pairwise
from types import NoneType
from typing import Any, Literal, get_args


@dataclass(frozen=True)
class Option:
    default: Any
    # What the flag takes, if not one of `choices`. With None there is a key and no flag.
    flag: str | None = ""
    # The type that users write, where that is not the field's own.
    form: Any = None
    choices: tuple[str, ...] = ()
    # Whether the flag may be given several times.
    repeats: bool = False
    # Where else the key may stand: at the "top" level, and in an entry of "compare".
    also: tuple[str, ...] = ()
    help: str = ""

    @property
    def written_default(self) -> str:
        if isinstance(self.default, tuple | dict | None):
            return ",".join(self.default or ())
        return str(self.default).lower() if isinstance(self.default, bool) else str(self.default)


def option(default: Any = None, **more: Any) -> Any:
    """A field that users can set. The arguments are those of `Option`."""
    made: dict[str, Any] = {"default_factory": dict} if default == {} else {"default": default}
    return field(**made, metadata={"option": Option(default, **more)})


shared = partial(option, also=("top",))
comparable = partial(option, also=("top", "compare"))


def declared(record: type) -> dict[str, Option]:
    """The options among the fields of a dataclass, each with its `form` and `help` filled in."""
    options, helps = {}, _docstrings(record.__module__)
    for each in fields(record):
        if found := each.metadata.get("option"):
            form = Literal[found.choices] if found.choices else found.form or each.type
            # In a field's own type, None stands for a key that was left out.
            if form is each.type and NoneType in get_args(form):
                form = reduce(operator.or_, (t for t in get_args(form) if t is not NoneType))
            options[each.name] = replace(found, form=form, help=helps[record.__name__, each.name])
    return options


@cache
def _docstrings(module: str) -> dict[tuple[str, str], str]:
    """By class and field. Python keeps the docstrings of fields in the source alone."""
    return {
        (record.name, ast.unparse(above.target)): " ".join(ast.literal_eval(below.value).split())
        for record in ast.parse(inspect.getsource(sys.modules[module])).body
        if isinstance(record, ast.ClassDef)
        for above, below in pairwise(record.body)
        if isinstance(above, ast.AnnAssign) and isinstance(below, ast.Expr)
    }
