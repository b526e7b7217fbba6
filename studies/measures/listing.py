"""What the Measures page lists: each measure as it stands in the study, in plain words."""

import json
from collections.abc import Iterator
from typing import NamedTuple

from engine.study.events import Event
from engine.study.measures import Change, Measure
from engine.study.parts import Element
from engine.study.problems import listed
from engine.study.proof_tests import is_retest
from engine.study.references import candidates_by_measure, reachable, what_elements_need
from engine.study.schema import Study as StudyFile
from engine.study.sources import value_in_words
from presentation.measure_words import change_in_words, typed_money
from studies import documents
from studies.editing.measures import faults_of
from studies.editing.saving import place_of
from studies.freezing import frozen_now
from studies.models import Study

_MOST_CANDIDATES = 6


class Candidate(NamedTuple):
    element: Element
    value: str


class Line(NamedTuple):
    words: str
    candidates: list[Candidate]
    faults: list[str]


class Entry(NamedTuple):
    measure: Measure
    cost: str
    lines: list[Line]
    faults: list[str]  # of the measure as a whole
    unfinished: list[Element]  # its candidates that lack something
    awaits: list[str]
    excluded: str

    @property
    def is_faulty(self) -> bool:
        return bool(self.faults or self.unfinished or any(line.faults for line in self.lines))


def entries_of(study: Study) -> list[Entry]:
    model, problems = documents.read_model(study.revision.document)
    if not model.measures:
        return []
    faults, candidates, awaited = faults_of(model, problems), candidates_by_measure(model), awaited_by(study)
    of_elements = (one for one in problems if one.where.startswith(("events.", "gates.")))
    lacking = {place_of(problem, model.elements)[0] for problem in of_elements}
    entries = []
    for measure in model.measures:
        own = [
            [one.text for one in faults if (one.measure, one.change) == (measure.id, number)]
            for number in range(len(measure.changes) + 1)
        ]
        lines = [
            Line(change_in_words(model, change), candidates_in(model, change), said)
            for change, said in zip(measure.changes, own[1:], strict=True)
        ]
        unfinished = [model.elements[id] for id in candidates[measure.id] if id in lacking and id in model.elements]
        excluded = (one for one in model.measures if one.is_alternative_to(measure))
        names = listed((f"“{one.name}”" for one in excluded), "or", most=5)
        entries.append(
            Entry(measure, _cost(model, measure), lines, own[0], unfinished, awaited.get(measure.id, []), names)
        )
    return entries


def awaited_by(study: Study) -> dict[str, list[str]]:
    """Name for each measure its candidates that have no rating that counts."""
    measures = json.loads(frozen_now(study).fields["study_file"]).get("measures", ())
    return {one["id"]: one.get("awaits", []) for one in measures}


def candidates_in(model: StudyFile, change: Change) -> list[Candidate]:
    """List the first of a change's candidate events, each with its value in words."""
    named = [id for id in (change.like, change.by) if id in model.candidates and id]
    own = reachable(named, what_elements_need(model)) & model.candidates if named else set()
    events = [event for id in sorted(own) if isinstance(event := model.elements.get(id), Event)]
    return [Candidate(one, value_in_words(one, model.time_unit) or "No value yet") for one in events[:_MOST_CANDIDATES]]


def given_up_by(model: StudyFile, measure: Measure) -> Iterator[str]:
    """Say which ratings and records stop counting once a measure has replaced their events' values."""
    for change in (one for one in measure.changes if one.event and one.like and not is_retest(model, one)):
        events = (model.elements.get(id) for id in model.changed_with(change.event or ""))
        for event in (one for one in events if isinstance(one, Event)):
            kinds = {"ratings": {} in (event.ratings, event.masses), "precursor records": bool(event.records)}
            if own := listed(kind for kind, has in kinds.items() if has):
                yield f"The present {own} of “{event.name}” stop counting. They return if you undo this."


def _cost(model: StudyFile, measure: Measure) -> str:
    currency = model.appraisal.currency if model.appraisal else ""
    once, yearly = (typed_money(amount, currency).strip() for amount in (measure.cost, measure.yearly_cost))
    return " and ".join([once] * bool(measure.cost) + [f"{yearly} a year"] * bool(measure.yearly_cost)) or "No cost"
