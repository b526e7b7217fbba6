"""What every part of a study file has in common, and how its keys are described."""

from dataclasses import dataclass, replace
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict

from engine.study.values import AsTyped, Id, Text

# A study file, or a part of one, as raw JSON data. It may be a draft, or faulty.
Document = dict[str, Any]

# The sections whose elements share one set of ids. The results have a section of the same name for each.
ELEMENT_SECTIONS = ("events", "gates", "threats", "event_trees", "outcomes", "groups")


@dataclass(frozen=True)
class Key:
    """The description of a key, which stands beside its type: `rate: Annotated[Positive, Key(dimension="rate")]`.

    The checks, the workbook, the table import, the editor, History and comparisons all go by it. A key that needs none
    of this needs no Key.
    """

    label: str = ""  # over its field in the editor, and as the title of a setting that changed
    hint: str = ""  # under that field
    is_prose: bool = False  # it takes several lines
    in_history: str = ""  # what History calls it
    # What it measures. A time or a rate is kept in the study's time unit, and may be typed or imported in another.
    dimension: Literal["", "time", "rate", "frequency", "years", "value"] = ""
    synonyms: str = ""  # its other headers in an imported table, parted by commas
    refers_to: tuple[str, ...] = ()  # the sections whose ids it may name
    keyed_by: tuple[str, ...] = ()  # the same, for the keys of a mapping
    goes_with: tuple[str, ...] = ()  # the sources of an event's value that it may stand beside
    is_inert: bool = False  # no point or fuzzy value depends on it
    example: str = "[A, B]"  # of a list or a mapping, for the message when it is neither


INERT = Key(is_inert=True)
EVENTS, EVENTS_OR_GATES = ("events",), ("events", "gates")


class Part(BaseModel):
    """A mapping in the file.

    Every field has a default and REQUIRED says which must be given. That way a part with one bad key can still be
    built from its other keys, and all of a study's problems are found in one pass.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    REQUIRED: ClassVar[tuple[str, ...]] = ()
    # How to write one, for the message when something else stands in its place.
    EXAMPLE: ClassVar[str] = "{id: A, ...}"
    # Keys that a document leaves out where they are empty.
    UNSAID_IF_EMPTY: ClassVar[tuple[str, ...]] = ()

    def says_empty(self, key: str) -> bool:
        return key not in self.UNSAID_IF_EMPTY


class Element(Part):
    REQUIRED: ClassVar[tuple[str, ...]] = ("id",)

    id: Annotated[Id, Key(synonyms="code, tag, ref, identifier, symbol")] = ""
    label: Annotated[Text | None, INERT] = None
    description: Annotated[Text | None, Key(is_prose=True, is_inert=True)] = None
    source: Annotated[
        Text | None, Key("Reference", "Where this comes from.", synonyms="reference, data source", is_inert=True)
    ] = None

    @property
    def name(self) -> str:
        return self.label or self.id


@cache
def keys_of(kind: type[Part]) -> dict[str, str]:
    """Map a part's keys in the file to the names of their fields. They differ where Python reserves the word."""
    return {field.alias or name: name for name, field in kind.model_fields.items()}


@cache
def described(kind: type[Part]) -> dict[str, Key]:
    """Give the description of each of a part's keys. What it leaves unnamed goes by the key itself."""
    found = {}
    for key, name in keys_of(kind).items():
        given = next((one for one in kind.model_fields[name].metadata if isinstance(one, Key)), Key())
        words = key.replace("_", " ")
        found[key] = replace(given, label=given.label or words.capitalize(), in_history=given.in_history or words)
    return found


@cache
def types_of(kind: type[Part]) -> dict[str, list[Any]]:
    """Give the types that each of a part's keys may hold, apart from None."""
    return {key: _choices(kind.model_fields[name].annotation) for key, name in keys_of(kind).items()}


def items_of(choice: Any) -> list[Any]:
    """Give the types of a list's entries, or none for a type that is no list."""
    return _choices(get_args(choice)[0]) if get_origin(choice) in (tuple, list) else []


@cache
def inner_parts(kind: type[Part]) -> dict[str, type[Part]]:
    """Give the keys that hold one part, such as a gate's `limits`."""
    return {key: one for key, choices in types_of(kind).items() for one in choices if _is_part(one)}


@cache
def listed_parts(kind: type[Part]) -> dict[str, type[Part]]:
    """Give the keys that hold a list of parts, such as a gate's `rows`."""
    items = ((key, item) for key, choices in types_of(kind).items() for one in choices for item in items_of(one))
    return {key: item for key, item in items if _is_part(item)}


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _choices(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [inner for choice in get_args(annotation) for inner in _choices(choice)]
    return [] if annotation is NoneType else [annotation]


def _is_part(choice: Any) -> bool:
    return isinstance(choice, type) and not get_origin(choice) and issubclass(choice, Part)


def as_document(value: Any) -> Any:
    """Turn a part into plain JSON data, with its defaults spelt out."""
    # Most values are these, and asking whether one is a Part is slow.
    if type(value) in (str, float, int):
        return value
    if isinstance(value, Part):
        return {
            key: as_document(inner)
            for key, name in keys_of(type(value)).items()
            if (inner := getattr(value, name)) is not None and (inner or value.says_empty(key))
        }
    if isinstance(value, dict):
        return {key: as_document(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [as_document(inner) for inner in value]
    return value.spelling if type(value) is AsTyped else value


def at(data: Any, *place: str | int) -> Any:
    """Look up what is at a place, or None.

    >>> at({"a": [{"b": 2}]}, "a", 0, "b"), at({"a": "text"}, "a", 0), at({"a": []}, "a", 0)
    (2, None, None)
    """
    for key in place:
        if isinstance(data, list) and isinstance(key, int) and key < len(data):
            data = data[key]
        elif isinstance(data, dict):
            data = data.get(key)
        else:
            return None
    return data


def table_at(data: Any, *place: str | int) -> Document:
    """Look up the object at a place, or an empty one."""
    found = at(data, *place)
    return found if isinstance(found, dict) else {}
