"""Names and text that any tool accepts, with the study's own ids beside them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement

from engine.formats.open_psa.describing import OWN
from engine.study import parts

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*(-[A-Za-z0-9_]+)*")
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Names:
    """Tools differ on letter case and on letters beyond ASCII, so names rely on neither."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._taken: dict[str, int] = {}
        ordered = sorted(dict.fromkeys(ids), key=lambda id: not _NAME.fullmatch(id))
        self._names = {id: self.new(id) for id in ordered}

    def __getitem__(self, id: str) -> str:
        return self._names[id]

    def new(self, wanted: str) -> str:
        name = stem = wanted if _NAME.fullmatch(wanted) else _spelt(wanted)
        while name.lower() in self._taken:
            self._taken[stem.lower()] += 1
            name = f"{stem}-{self._taken[stem.lower()]}"
        self._taken[name.lower()] = 1
        return name


def _spelt(id: str) -> str:
    """The nearest name.

    >>> _spelt("Süd/1.a"), _spelt("泄漏"), _spelt("007")
    ('Sud_1_a', 'u6CC4u6F0F', '_007')
    """
    bare = (one for one in unicodedata.normalize("NFKD", id) if not unicodedata.combining(one))
    name = re.sub(r"\W", "_", "".join(one if one.isascii() else f"u{ord(one):04X}" for one in bare))[:100]
    return name if _NAME.fullmatch(name) else f"_{name}"


def own_texts(element: parts.Element, name: str) -> dict[str, str | None]:
    return {
        "id": element.id if element.id != name else None,
        "description": element.description,
        "source": element.source,
    }


def describe(holder: Element, label: str | None, own: Mapping[str, object]) -> Element:
    """Add a label and our own attributes, which must come before all other content."""
    if label:
        SubElement(holder, "label").text = label
    if given := {key: value for key, value in own.items() if value not in (None, "")}:
        attributes = SubElement(holder, "attributes")
        for key, value in given.items():
            SubElement(attributes, "attribute", name=f"{OWN}{key}", value=str(value))
    return holder


def definition(kind: str, name: str, element: parts.Element, **own: object) -> Element:
    return describe(Element(f"define-{kind}", name=name), element.label, own_texts(element, name) | own)


def nest(tag: str, *children: Element, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.extend(children)
    return element


def number(value: float) -> Element:
    return Element("float", value=repr(float(value)))
