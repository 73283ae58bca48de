"""The JSON Schema of a configuration, and checks against it with errors that name the key."""

import datetime
import difflib
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from jsonschema import Draft202012Validator
from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from epilag.errors import EpilagError
from epilag.settings.specification import BLOCKS

TYPE_WORDS = {
    "string": "text",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
    "array": "a list",
    "object": "a block of keys",
}
LIMIT_WORDS = {
    "minimum": "must be at least {}",
    "maximum": "must be at most {}",
    "exclusiveMinimum": "must be above {}",
    "exclusiveMaximum": "must be under {}",
    "minItems": "must list at least {}",
    "maxItems": "must list at most {}",
    "minLength": "must not be empty",
    "minProperties": "must not be empty",
    "uniqueItems": "must not repeat an entry",
}


class _Flat(GenerateJsonSchema):
    """Writes a union as one set of rules, so that an error names the broken rule and not `anyOf`.

    This is exact while its members differ in type, since each rule binds values of one type only.
    """

    def get_union_of_schemas(self, schemas: list[dict[str, Any]]) -> dict[str, Any]:
        merged = {keyword: rule for schema in schemas for keyword, rule in schema.items()}
        if "enum" in merged:
            return {"enum": [choice for each in schemas for choice in each.get("enum", [None])]}
        return merged | {"type": [kind for schema in schemas for kind in _types(schema)]}

    def literal_schema(self, schema: Any) -> dict[str, Any]:
        return {"enum": list(schema["expected"])}


@cache
def schema(block: str = "top") -> dict[str, Any]:
    return TypeAdapter(BLOCKS[block]).json_schema(schema_generator=_Flat)


def checked(settings: Mapping[str, Any], block: str = "top") -> dict[str, Any]:
    """`settings` as plain JSON values, checked as a whole configuration or as one "analysis"."""
    rules = schema(block)
    typed = _typed(settings, rules)
    errors = Draft202012Validator(rules).iter_errors(typed)
    if problems := sorted({line for error in errors for line in _explain(error)}):
        raise EpilagError("\n".join(problems))
    return typed


def suggestion(name: str, known: Iterable[str]) -> str:
    choices = sorted(known)
    close = difflib.get_close_matches(name, choices, n=1)
    return f"did you mean '{close[0]}'?" if close else f"choose from {', '.join(choices)}"


def _types(rules: Mapping[str, Any]) -> list[str]:
    kind = rules.get("type", [])
    return [kind] if isinstance(kind, str) else kind


def _typed(value: Any, rules: Mapping[str, Any]) -> Any:
    """The value as the schema wants it: YAML reads 220e6 as text, and `--config` almost all."""
    types = _types(rules)
    if isinstance(value, Mapping):
        named, other = rules.get("properties", {}), rules.get("additionalProperties")
        other = other if isinstance(other, dict) else {}
        return {str(key): _typed(item, named.get(key, other)) for key, item in value.items()}
    if isinstance(value, str) and types == ["array"]:
        value = [item.strip() for item in value.split(",") if item.strip()]
    if isinstance(value, list | tuple):
        return [_typed(item, rules.get("items", {})) for item in value]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    text = os.fspath(value) if isinstance(value, os.PathLike) else str(value)
    if "boolean" in types and text.lower() in ("true", "false"):
        return text.lower() == "true"
    is_day_number = "integer" in types and isinstance(value, numbers.Real)
    if "number" in types or types == ["integer"] or is_day_number:
        return _number(text)
    return text


def _number(text: str) -> float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    if not math.isfinite(number):
        return text
    if text.isdecimal():
        return int(text)
    return int(number) if number.is_integer() else number


def _explain(error: Any) -> list[str]:
    given, wanted, rules = error.instance, error.validator_value, error.schema

    def key(*further: str) -> str:
        parts = [*error.absolute_path, *further]
        return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in parts)[1:]

    match error.validator:
        case "additionalProperties":
            known = rules["properties"]
            return [f"{key(k)}: unknown key; {suggestion(k, known)}" for k in given - known.keys()]
        case "required":
            return [f"{key(name)}: this key is missing" for name in set(wanted) - given.keys()]
        case "dependentRequired":
            return [
                f"{key(name)}: at the top level this goes with `country`; "
                "for one analysis, put it under `data`"
                for name in given.keys() & wanted.keys()
            ]
        case "type":
            words = " or ".join(TYPE_WORDS[kind] for kind in _types(rules) if kind != "null")
            demand = f"must be {rules.get('description', words)}"
            if isinstance(given, bool) and "string" in _types(rules):
                demand += " (put NO, yes, on and off in quotes)"
        case "enum":
            demand = f"must be one of {', '.join(repr(choice) for choice in wanted if choice)}"
        case "pattern" | "not":
            demand = f"must be {rules['description']}"
        case limit:
            demand = LIMIT_WORDS[str(limit)].format(wanted)
    return [f"{key()}: {demand}, but is {'empty' if given is None else repr(given)}"]
