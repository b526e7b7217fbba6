"""What every part of a study file has in common."""

from functools import cache
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict

from engine.study.values import AsTyped, Id, Text

# The sections whose elements share one set of ids. The results have a section of the same name for each.
ELEMENT_SECTIONS = ("events", "gates", "threats", "event_trees", "outcomes", "groups")


class Part(BaseModel):
    """A mapping in the file.

    Every field has a default and REQUIRED says which must be given. That way a part with one bad key can still be
    built from its other keys, and all of a study's problems are found in one pass.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    REQUIRED: ClassVar[tuple[str, ...]] = ()
    # Keys that a document leaves out where they are empty.
    UNSAID_IF_EMPTY: ClassVar[tuple[str, ...]] = ()

    def says_empty(self, key: str) -> bool:
        return key not in self.UNSAID_IF_EMPTY


class Element(Part):
    REQUIRED: ClassVar[tuple[str, ...]] = ("id",)

    id: Id = ""
    label: Text | None = None
    description: Text | None = None
    source: Text | None = None

    @property
    def name(self) -> str:
        return self.label or self.id


@cache
def keys_of(kind: type[Part]) -> dict[str, str]:
    """A part's keys in the file, each with the name of its field. They differ where Python reserves the word."""
    return {field.alias or name: name for name, field in kind.model_fields.items()}


def as_document(value: Any) -> Any:
    """A part as plain JSON data, with its defaults spelt out."""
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
