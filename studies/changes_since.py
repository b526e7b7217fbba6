"""How a study differs from what a run analysed and a reviewer signed. The words tell of no one expert."""

import json
import sys
from collections.abc import Iterator
from uuid import UUID

from engine.runtime import collector_paused
from engine.study.differences import diff
from engine.study.events import ANSWER_KEYS
from engine.study.measures import without_duties
from engine.study.parts import Document
from engine.study.problems import listed
from studies.caching import cached_within
from studies.changes import model_changes
from studies.duties import register_of
from studies.editing.elements import name_of
from studies.files import version_tag
from studies.freezing import frozen_now, has_file_of
from studies.models import Run, SignOff, Study
from studies.revisions import document_at
from studies.statements import parts_changed

_MOST_NAMED = 6
_SETTINGS = {"Monte Carlo": "Monte Carlo settings"}


def changes_since(sign_off: SignOff) -> list[str]:
    """Give a sentence for each change, and none if the study is as it was signed, even by way of an undo."""
    run = sign_off.run
    parts = parts_changed(sign_off.statements, register_of(run.study).wording)
    return [*changes_since_run(run), *(f"The {part} changed." for part in parts)]


def changes_since_run(run: Run) -> list[str]:
    study = Study.objects.select_related("panel").get(pk=run.study_id)
    if run.has_versions_of(study):
        return []
    return list(_changes(run.pk, study, version_tag(study)))


@cached_within(megabytes=4)
def _changes(run_id: UUID, study: Study, version: str) -> tuple[tuple[str, ...], int]:
    """Word the changes once for each `version` of the study, since freezing checks all of it."""
    changes = _worded(run_id, study)
    return changes, sum(map(sys.getsizeof, changes))


def _worded(run_id: UUID, study: Study) -> tuple[str, ...]:
    run = Run.objects.get(pk=run_id)
    with collector_paused():
        now = frozen_now(study).fields
    if has_file_of(run, study):
        return ()
    before, after = (without_duties(document_at(study, one.revision_number)) for one in (run, study))
    old_file, new_file = json.loads(run.study_file), json.loads(now["study_file"])
    rerated = list(_in_the_ratings(_answers(before, old_file), _answers(after, new_file), after))
    if rerated and study.panel.is_confidential:
        # Whoever knows who was asked again would learn which answers they revised.
        rerated = ["The panel's answers changed."]
    found = [*_in_the_document(before, after), *rerated, *_in_the_panel(old_file, new_file)]
    return tuple(found or ["The order of the study's elements or experts changed."])


def _in_the_document(before: Document, after: Document) -> Iterator[str]:
    elements, recorded = [], []
    for one in model_changes(before, after):
        fields = [name for name, _, _ in one.fields]
        if one.subject == "the study":
            yield from (f"The study's {_SETTINGS.get(name, name)} changed." for name in fields)
        elif one.subject == "the method":
            yield f"The method changed: {listed(fields)}."
        elif one.verb != "Changed":
            elements.append(f"{one.subject} was {one.verb.lower()}")
        else:
            if "records" in fields:
                fields.remove("records")
                recorded.append(one.subject)
            if fields:
                elements.append(f"{one.subject} ({', '.join(fields)})")
    if elements:
        more = f"; and {len(elements) - _MOST_NAMED:,} more" if len(elements) > _MOST_NAMED else ""
        yield f"The model changed: {'; '.join(elements[:_MOST_NAMED])}{more}."
    if recorded:
        yield f"The precursor records of {listed(recorded, most=_MOST_NAMED)} changed."


def _answers(document: Document, file: Document) -> dict[str, Document | None]:
    """Give the panel's answers by their event's key, so that a new id is no change of ratings."""
    by_id = {event["id"]: event.get("ratings", event.get("masses")) for event in file["events"]}
    return {event["key"]: by_id.get(event["id"], {}) for event in document["events"] if event.keys() & ANSWER_KEYS}


def _in_the_ratings(
    before: dict[str, Document | None], after: dict[str, Document | None], document: Document
) -> Iterator[str]:
    changed = {one.key for one in diff(before, after) if one.verb == "changed"}
    if names := [f"“{name_of(event)}”" for event in document["events"] if event["key"] in changed]:
        yield f"The ratings of {listed(names, most=_MOST_NAMED)} changed."


def _in_the_panel(before: Document, after: Document) -> Iterator[str]:
    old, new = ({expert["id"]: expert for expert in file.get("experts", ())} for file in (before, after))
    if old.keys() != new.keys():
        yield "The panel changed: other experts count."
    if any(old[code] != new[code] for code in old.keys() & new.keys()):
        yield "An expert's profile, weight or reliability changed."
    methods = before["method"], after["method"]
    if methods[0].get("pairwise") != methods[1].get("pairwise"):
        yield "The pairwise comparisons of the experts changed."
    old_seeds, new_seeds = (method.get("calibration", {}).get("questions") for method in methods)
    if old_seeds != new_seeds:
        yield "The calibration questions or their answers changed."
