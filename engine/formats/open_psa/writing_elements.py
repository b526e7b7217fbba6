"""The XML elements that all parts of a written model are made of."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

from engine.formats.open_psa.describing import OWN
from engine.study import parts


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
