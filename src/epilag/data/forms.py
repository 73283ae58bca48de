"""Types in which users write options. Every job imports them, so they do not import pydantic."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from annotated_types import Ge, MinLen


class Rules:
    """Marks a type with keywords of JSON Schema. Errors quote its `description`."""

    def __init__(self, **keywords: Any) -> None:
        self.keywords = keywords

    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> dict[str, Any]:
        return handler(core) | self.keywords


@dataclass(frozen=True, eq=False)
class Keys:
    """Marks a `dict` as a block with these keys and no others."""

    forms: Mapping[str, Any]
    required: Collection[str] = ()

    def __get_pydantic_core_schema__(self, _: Any, handler: Any) -> Any:
        from pydantic_core.core_schema import typed_dict_field, typed_dict_schema

        keys = {
            name: typed_dict_field(handler.generate_schema(form), required=name in self.required)
            for name, form in self.forms.items()
        }
        return typed_dict_schema(keys, extra_behavior="forbid")


DAY = r"(\d{4}-\d\d-\d\d([ T].*)?|-?\d+)"
_A_DAY = "a date like 2020-03-01 or a day number"
Day = Annotated[str | int, Rules(pattern=f"^{DAY}$", description=_A_DAY)]
Name = Annotated[str, MinLen(1)]
Count = Annotated[int, Ge(1)]
Whole = Annotated[int, Ge(0)]
