"""A revision's document: a study file without its panel, in which each element has a `key`.

A key is never edited or given to another element. Questions point to keys, so an event keeps its ratings whatever its
id becomes.
"""

import json
import uuid
from collections.abc import Iterator, Mapping

from engine.runtime import collector_paused
from engine.study.calibration import Calibration
from engine.study.differences import IN_A_TREE
from engine.study.events import ANSWER_KEYS as ANSWER_KEYS
from engine.study.events import Event
from engine.study.parts import Document as Document
from engine.study.parts import as_document
from engine.study.problems import Problem
from engine.study.schema import Study as StudyFile
from engine.study.validation import examine
from studies.caching import MODEL_BYTES_PER_CHARACTER, cached_within

SECTIONS = ("events", "gates", "event_trees", "groups")
CAUSES = "common_causes"
# These have no key, since their ids are never edited.
ACTIONS = ("measures", "recommendations")
# Begins the id of a recommendation that was a line of the statements. See `studies.duties`.
STATED = "STATED-"


def elements(document: Document) -> Iterator[tuple[str, Document]]:
    """Yield each element with the name of the list that it is in."""
    for section in SECTIONS:
        for element in document.get(section, ()):
            yield section, element
            if section == "event_trees":
                yield from ((part, inner) for part in IN_A_TREE for inner in element.get(part, ()))


def keyed(document: Document) -> Iterator[tuple[str, Document]]:
    """Yield the elements, and then the common-cause groups, whose ids are a set of their own."""
    yield from elements(document)
    yield from ((CAUSES, cause) for cause in document.get(CAUSES, ()))


def copy_of(document: Document) -> Document:
    copy: Document = json.loads(json.dumps(document))
    return copy


def as_text(document: Document) -> str:
    """Write a document as a revision holds it. `read_model` finds its reading of the same text in the cache."""
    return json.dumps(document, ensure_ascii=False)


def new_key() -> str:
    return uuid.uuid4().hex


def from_file(file: StudyFile, previous: Document, former_keys: Mapping[str, str]) -> Document:
    """Make the document of a study file.

    An element takes the key of the one with its id in the previous document. An event that had been removed comes back
    with the key that `former_keys` has for its id.
    """
    document: Document = as_document(file)
    del document["experts"]
    document["method"].pop("pairwise", None)
    set_calibration(document, file.method.calibration or Calibration())
    keys = {("events", event_id): key for event_id, key in former_keys.items()}
    keys |= {(section, element["id"]): element["key"] for section, element in keyed(previous)}
    for section, element in keyed(document):
        element["key"] = keys.get((section, element["id"])) or new_key()
        drop_answers(element)
    return document


def set_calibration(document: Document, calibration: Calibration) -> None:
    """Keep the calibration's settings, where they are not the defaults. The questions belong to the panel."""
    document["method"].pop("calibration", None)
    if calibration_settings(calibration) != calibration_settings(None):
        document["method"]["calibration"] = calibration_settings(calibration)


def calibration_settings(calibration: Calibration | None) -> dict[str, float]:
    calibration = calibration or Calibration()
    return {"overshoot": calibration.overshoot, "cutoff": calibration.cutoff}


def drop_answers(element: Document) -> Document:
    """Leave an event that experts judge as one to be asked."""
    for key in element.keys() & ANSWER_KEYS:
        element[key] = {}
        element.pop("rationales", None)
    return element


def drop_keys(document: Document) -> Document:
    for _, element in keyed(document):
        del element["key"]
    return document


def events_by_key(document: Document, file: StudyFile) -> dict[str, Event]:
    """Give by key the events of the file that a document was made from, or was read into."""
    return {stored["key"]: event for stored, event in zip(document["events"], file.events, strict=True)}


@cached_within(megabytes=32)
def read_model(text: str) -> tuple[tuple[StudyFile, list[Problem]], int]:
    """Read a stored document as the engine does, with what it lacks apart from ratings."""
    with collector_paused():
        return examine(drop_keys(json.loads(text)), open_panel=True), MODEL_BYTES_PER_CHARACTER * len(text)
