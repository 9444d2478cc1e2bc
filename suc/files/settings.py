"""The base of every settings schema, and validation that reports all faults together in a user's words."""

from collections.abc import Callable, Mapping
from types import NoneType
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from suc.errors import InputError, suggest

_SHOWN = 30


class Settings(BaseModel):
    """Frozen settings that forbid unknown keys. `null` means "no limit" where that exists, and else the default."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        serialize_by_alias=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _read_nulls_and_booleans(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        kept = dict(data)
        for name, field in cls.model_fields.items():
            key, kinds = field.alias or name, (field.annotation, *get_args(field.annotation))
            if key in kept and kept[key] is None and NoneType not in kinds:
                del kept[key]
            elif isinstance(kept.get(key), bool) and bool not in kinds:
                raise ValueError(f"{key} is {str(kept[key]).lower()}, but this setting is not a switch")
        return kept


Schema = TypeVar("Schema", bound=BaseModel)


def validate(
    schema: type[Schema], data: Mapping[Any, Any], place: object, locate: Callable[[str], str | None] | None = None
) -> Schema:
    """Build `schema` from `data`, or raise one error with a line for each fault.

    A validator's own `ValueError` should begin with the key at fault, relative to the settings that it validates.
    `locate` may reword a fault that lies somewhere other than `place`, or drop it by returning empty text.
    """
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        faults = [line for fault in error.errors() for line in _describe(schema, fault)]
        placed = [f"{place}: {line}" if not locate or (moved := locate(line)) is None else moved for line in faults]
        lines = list(dict.fromkeys(filter(None, placed)))
        more = [f"{place}: and {len(lines) - _SHOWN} more faults"] if len(lines) > _SHOWN else []
        raise InputError("\n".join(lines[:_SHOWN] + more)) from None


def _describe(schema: type[BaseModel], fault: Mapping[str, Any]) -> list[str]:
    location = [part for part in fault["loc"] if part != "[key]"]
    key, value = ".".join(map(str, location)), fault["input"]
    if fault["type"] in ("extra_forbidden", "invalid_key"):
        return [f"{key} is not a setting{suggest(location[-1], _keys_at(schema, location[:-1]))}"]
    if fault["type"] == "missing":
        return [f"{key} is required"]
    if fault["type"] == "value_error":
        joint = "." if _keys_at(schema, location) else " "
        return [f"{key}{joint}{line}" if key else line for line in str(fault["ctx"]["error"]).splitlines()]
    if fault["type"] == "too_long":
        return [f"{key} has {len(value)} entries, above the limit of {fault['ctx']['max_length']}"]
    if fault["type"] == "too_short":
        return [f"{key} has {fault['ctx']['actual_length']} entries, but needs {fault['ctx']['min_length']} or more"]
    if fault["type"] in ("model_type", "dict_type"):
        if value is None:
            return [f"{key} is null, but there is no entry of that name to remove"]
        return [f"{key} is {str(value)[:60]}, but should hold `key: value` settings"]
    rule = fault["msg"].removeprefix("Input ").split(", unable to parse")[0]
    return [f"{key} is {'null' if value is None else repr(value)[:60]}, but {rule[0].lower()}{rule[1:]}"]


def _keys_at(kind: Any, location: list[Any]) -> list[str]:
    """Return the keys of the settings found at `location` within `kind`."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        fields = {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
        return _keys_at(fields.get(location[0]), location[1:]) if location else list(fields)
    if get_origin(kind) in (dict, list, tuple):
        item = get_args(kind)[1 if get_origin(kind) is dict else 0]
        return _keys_at(item, location[1:]) if location else []
    return [key for option in get_args(kind) for key in _keys_at(option, location)]
