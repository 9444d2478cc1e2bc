"""What the title of a table's column means, read from the schema of the table's entries."""

from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any, NamedTuple

from suc.files.settings import Settings
from suc.files.sheet import key

JsonSchema = dict[str, Any]

_NEAR = 0.8
_UNIT_WORDS = "w kw mw gw mva kwh mwh gwh s sec min mins h hr hrs hours time hz kv ohm g kg t pct % per"


class Column(NamedTuple):
    path: tuple[str, ...]
    """The keys that lead to the setting, within an entry."""
    types: frozenset[str]
    """The JSON types that the setting takes."""

    @property
    def in_percent(self) -> bool:
        return "pct" in self.path[-1].split("_")


class Columns:
    """The columns that a table of one kind of entry can have."""

    def __init__(self, kind: type[Settings]) -> None:
        self._schema = kind.model_json_schema()
        self.settings: list[str] = list(self._schema["properties"])
        self.required: list[str] = self._schema.get("required", [])

    def find(self, title: str) -> Column | None:
        """Return the setting that a title names, whatever its letter case, spacing and brackets."""
        return next(self._matches(self._schema, [part.strip() for part in title.split(".")], ()), None)

    def nearest(self, title: str) -> str | None:
        """Return the setting that a title seems to mean: one spelt nearly alike, or alike but for its unit."""
        spelt = key(title.replace("-", "_"))
        parts = spelt.split(".") if "." in spelt else spelt.split("_")
        known = list(self._titles(self._schema, "", parts[1] if len(parts) > 1 else "NAME"))
        inside = [name for name in known if "." in spelt and name.startswith(f"{parts[0]}.")]
        alike = [name for name in known if _stem(name) == _stem(spelt)]
        likely = alike or inside
        return next(iter(get_close_matches(spelt, likely or known, n=1, cutoff=0 if likely else _NEAR)), None)

    def _options(self, schema: JsonSchema) -> Iterator[JsonSchema]:
        if "$ref" in schema:
            yield from self._options(self._schema["$defs"][schema["$ref"].rpartition("/")[2]])
        elif "anyOf" in schema:
            for option in schema["anyOf"]:
                yield from self._options(option)
        else:
            yield schema

    def _matches(self, schema: JsonSchema, parts: list[str], path: tuple[str, ...]) -> Iterator[Column]:
        if not parts:
            yield Column(path, frozenset(option.get("type", "string") for option in self._options(schema)))
            return
        for option in self._options(schema):
            for name, inner in option.get("properties", {}).items():
                if key(name) == key(parts[0]):
                    yield from self._matches(inner, parts[1:], (*path, name))
            if isinstance(inner := option.get("additionalProperties"), dict):
                sections = any("properties" in item for item in self._options(inner))
                for count in range(1, max(2, len(parts) + (not sections))):  # A user's name may hold dots.
                    yield from self._matches(inner, parts[count:], (*path, ".".join(parts[:count])))

    def _titles(self, schema: JsonSchema, prefix: str, own_name: str) -> Iterator[str]:
        for option in self._options(schema):
            inside = dict(option.get("properties", {}))
            if isinstance(option.get("additionalProperties"), dict):
                inside[own_name] = option["additionalProperties"]
            for name, inner in inside.items():
                yield from self._titles(inner, f"{prefix}{name}.", own_name)
            if not inside and option.get("type") != "null":
                yield prefix.removesuffix(".")


def _stem(title: str) -> list[str]:
    words = title.replace(".", "_").split("_")
    while len(words) > 1 and words[-1] in _UNIT_WORDS.split():
        words.pop()
    return words
