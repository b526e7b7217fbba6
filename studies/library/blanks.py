"""The skeletons that a new study can start from."""

from dataclasses import dataclass

from engine.study.parts import Document
from engine.study.schema import Method
from engine.study.schema import Study as StudyFile
from studies import documents

_TOP = {"id": "TOP", "label": "Top event", "type": "or", "inputs": []}
_OUTCOMES = [{"id": "O1", "path": []}]


@dataclass(frozen=True)
class Blank:
    name: str
    purpose: str
    first: str  # the element to begin with
    model: Document


BLANKS = {
    "fault-tree": Blank("Fault tree", "What can cause one unwanted event", "TOP", {"gates": [_TOP]}),
    "event-tree": Blank(
        "Event tree",
        "What can follow from one event, as barriers hold or fail",
        "START",
        {
            "events": [{"id": "START", "label": "Initiating event"}],
            "event_trees": [{"id": "TREE", "label": "Event tree", "initiator": "START", "outcomes": _OUTCOMES}],
        },
    ),
    "bow-tie": Blank(
        "Bow-tie with a fault tree",
        "Causes on the left as a fault tree, outcomes on the right",
        "TOP",
        {
            "gates": [_TOP],
            "event_trees": [{"id": "TREE", "label": "Bow-tie", "initiator": "TOP", "outcomes": _OUTCOMES}],
        },
    ),
    "threats": Blank(
        "Bow-tie with threats",
        "Threats with their frequencies and preventive barriers on the left",
        "TOP",
        {"event_trees": [{"id": "TOP", "label": "Top event", "threats": [], "outcomes": _OUTCOMES}]},
    ),
}


def blank_document(kind: str, title: str) -> Document:
    empty = documents.from_file(StudyFile(title=title, method=Method(weighting="profile")), {}, {})
    document = empty | documents.copy_of(BLANKS[kind].model)
    for _, element in documents.elements(document):
        element["key"] = documents.new_key()
    return document
