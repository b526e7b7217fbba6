"""Labels and attributes. Those that start with OWN carry what the format has no other place for."""

from xml.etree.ElementTree import Element

OWN = "elicitree-"
TEXTS = ("id", "label", "description", "source")
# The mission time that stands for a repairable component's steady state.
FOREVER = 1e30


def own_attributes(element: Element) -> dict[str, str]:
    pairs = ((one.get("name", ""), one.get("value", "")) for one in element.iterfind("attributes/attribute"))
    return {name.removeprefix(OWN): value for name, value in pairs if name.startswith(OWN)}


def texts_of(element: Element) -> dict[str, str]:
    """The keys that describe an element of a study. Other tools' attributes become lines of the description."""
    texts = {}
    for child in element:
        if child.tag == "label" and (label := " ".join("".join(child.itertext()).split())):
            texts["label"] = label
        elif child.tag == "attributes":
            texts |= {key: value for key, value in own_attributes(element).items() if key in TEXTS}
            others = [one for one in child if not one.get("name", "").startswith(OWN)]
            lines = [texts.get("description"), *(f"{one.get('name')}: {one.get('value', '')}" for one in others)]
            if any(lines):
                texts["description"] = "\n".join(filter(None, lines))
    return texts
