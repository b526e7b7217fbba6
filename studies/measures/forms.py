"""Adding, changing and deleting a measure."""

import json
from collections.abc import Mapping

from django import forms
from django.http import QueryDict

from engine.study import limits
from engine.study.parts import Document
from engine.study.problems import Problem, listed
from engine.study.references import reachable, what_elements_need
from engine.study.schema import Study as StudyFile
from studies.documents import CAUSES
from studies.editing.elements import free_id, name_of, put
from studies.editing.measures import fault_of, faults_of, offers_at
from studies.editing.saving import examined, place_of
from studies.forms.drafts import DraftForm
from studies.forms.duties import add_duty_fields, write_duties
from studies.forms.fields import TextField, element_choice, number_text, prose, typed
from studies.forms.losses import read_amount
from studies.measures.appraisal import START_AGAIN, add_appraisal_fields, write_appraisal
from studies.measures.change_forms import ChangeForm, NewChangeForm, SavedChangeForm
from studies.models import Revision

_MOST_NEW_CHANGES = 20
_COSTS = {"cost": "One-off cost", "yearly_cost": "Cost a year"}


def stored_measure(document: Document, id: str) -> Document | None:
    return next((one for one in document.get("measures", ()) if one["id"] == id), None)


class MeasureForm(DraftForm):
    """A measure with its changes, which can be added and removed before anything is saved."""

    start_again = START_AGAIN

    label = TextField(label="Name", max_length=250, help_text="Such as “Gas detectors in the bund”.")
    description = prose("Description", "Optional.")

    def __init__(
        self, data: QueryDict | None, revision: Revision, document: Document, query: Mapping[str, str]
    ) -> None:
        """Edit the measure with the query's `id` or else add one, perhaps with a change `at` an element."""
        self.is_rearranged = bool(data and (data.keys() & {"add", "remove"} or data.get("where")))
        super().__init__(None if self.is_rearranged else data, revision, document)
        self.stored = stored_measure(document, query.get("id", "")) or {}
        self.saved_id = self.stored.get("id", "")
        self._fill()
        self.where_fault = ""
        self.changes = self._first_changes(query) if data is None else self._sent_changes(data)
        if data and self.is_rearranged:
            self._rearrange(data)

    def _fill(self) -> None:
        stored, appraisal = self.stored, self.model.appraisal
        self.initial.update(label=stored.get("label"), description=stored.get("description"))
        self.fields["label"].required = not stored or "label" in stored
        for key, label in _COSTS.items():
            self.fields[key] = typed(f"{label}, in {appraisal.currency}" if appraisal else label)
            self.initial[key] = number_text(stored.get(key) or None)
        if stored and not any(map(stored.get, _COSTS)):
            self.initial["cost"] = "0"
        if not appraisal:
            add_appraisal_fields(self)
        add_duty_fields(self, self.document, stored)
        if others := [one for one in self.model.measures if one.id != self.saved_id]:
            self.fields["excludes"] = forms.MultipleChoiceField(
                label="It cannot go together with",
                choices=[(one.id, one.name) for one in others],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )
            own = stored.get("excludes", ())
            self.initial["excludes"] = [one.id for one in others if one.id in own or self.saved_id in one.excludes]
        places = (one for one in self.known.values() if self._can_change(one.id))
        self.fields["where"] = element_choice("Where", places, "A threat, a barrier, an event or an outcome.")

    def _can_change(self, id: str) -> bool:
        return bool(offers_at(self.model, self.model.elements.get(id)))

    def _saved(self, data: QueryDict | None, number: int) -> ChangeForm:
        measure = next(one for one in self.model.measures if one.id == self.saved_id)
        saved = self.stored["changes"][number]
        form = SavedChangeForm(data, number, self.model, self.document, measure.changes[number], saved)
        faults = faults_of(self.model, self.problems) if data is None else []
        form.faults = [one.text for one in faults if (one.measure, one.change) == (measure.id, number + 1)]
        return form

    def _first_changes(self, query: Mapping[str, str]) -> list[ChangeForm]:
        changes = [self._saved(None, number) for number in range(len(self.stored.get("changes", ())))]
        if self._can_change(at := query.get("at", "")):
            changes.append(NewChangeForm(None, len(changes), self.model, self.document, at, query.get("kind", "")))
        return changes

    def _sent_changes(self, data: QueryDict) -> list[ChangeForm]:
        """Read which changes the page had. Each has a number, which for a saved one is its place in the measure."""
        changes: dict[int, ChangeForm] = {}
        count, own = len(self.stored.get("changes", ())), None if self.is_rearranged else data
        for entry in data.getlist("change")[: count + _MOST_NEW_CHANGES]:
            token, _, place = entry.partition(" ")
            number, at = int(token) if token.isdecimal() and len(token) < 9 else -1, place.removeprefix("at ")
            if place == "saved" and 0 <= number < count:
                changes[number] = self._saved(own, number)
            elif number >= count and self._can_change(at):
                changes[number] = NewChangeForm(own, number, self.model, self.document, at)
        return list(changes.values())

    def _rearrange(self, data: QueryDict) -> None:
        """Add or remove a change, and show all else as it was typed, without its faults."""
        for form in (self, *self.changes):
            for name, field in form.fields.items():
                form.initial[name] = field.widget.value_from_datadict(data, {}, form.add_prefix(name))
        if "remove" in data:
            self.changes = [one for one in self.changes if str(one.token) != data["remove"]]
            return
        try:
            at = self.fields["where"].clean(data.get("where", ""))
        except forms.ValidationError as error:
            self.where_fault = " ".join(error.messages)
            return
        if at and self.has_room:
            token = max([len(self.stored.get("changes", ())), *(one.token + 1 for one in self.changes)])
            self.changes.append(added := NewChangeForm(None, token, self.model, self.document, at))
            added.fields["kind"].widget.attrs["autofocus"] = True
            self.initial["where"] = ""
        else:
            self.where_fault = "Choose where something could be done."

    @property
    def has_room(self) -> bool:
        return sum(isinstance(one, NewChangeForm) for one in self.changes) < _MOST_NEW_CHANGES

    def clean(self) -> None:
        """Read all that needs no other field, so that the faults are told at once."""
        self.costs = {key: self._cost(key) for key in _COSTS}
        if not any(map(self.data.get, _COSTS)):
            self.add_error("cost", "Give its one-off or its yearly cost, even if that is 0.")
        if not self.changes and (not self.stored or self.stored.get("changes")):
            self.add_error("where", "Choose where something could be done, and add the change.")
        if not self.stored and len(self.model.measures) >= limits.MEASURES:
            self.add_error(None, f"A study can have {limits.MEASURES} measures. Delete one first.")
        name, seed = self.cleaned_data.get("label") or self.saved_id, self.cleaned_data.get("new_key")
        self.written = [one.write(name, seed) for one in self.changes if one.is_valid() and seed]
        if any(one.errors for one in self.changes):
            self._refuse_for_a_change()

    def _cost(self, key: str) -> float:
        try:
            return read_amount(self.cleaned_data.get(key) or "0")
        except ValueError as error:
            self.add_error(key, str(error))
            return 0.0

    def _refuse_for_a_change(self) -> None:
        if not self.non_field_errors():
            self.add_error(None, "Nothing was saved. See what is marked below.")

    def apply(self) -> str:
        given, measures = self.cleaned_data, self.document.setdefault("measures", [])
        if not (measure := self.stored):
            self.saved_id = free_id({one["id"] for one in measures}, given["label"], "M")
            measures.append(measure := {"id": self.saved_id})
        put(measure, label=given["label"], description=given["description"], changes=self.written)
        measure |= self.costs
        write_duties(self, self.document, measure)
        if "currency" in self.fields:
            write_appraisal(self)
        if "excludes" in self.changed_data:
            _set_excluded(self.document, measure, given["excludes"])
        if not self.errors and (gone := drop_spare_candidates(self.document, self.model)):
            self.notes.append(f"No measure needs {_names(gone)} any more, so that is deleted. You can undo this.")
        return f"{'Changed' if self.stored else 'Added'} the measure “{name_of(measure)}”"

    def refuse(self, problem: Problem) -> None:
        """Show a problem at its change, or at the change that made its candidate."""
        fault = fault_of(self._changed, problem)
        made = {id: one for one in self.changes for id in one.made}
        if fault and fault.measure == self.saved_id and fault.change:
            change, text = self.changes[fault.change - 1], fault.text
        elif id := place_of(problem, made)[0]:
            change, text = made[id], self.in_words(problem)
        else:
            super().refuse(problem)
            return
        if text not in change.non_field_errors():
            change.add_error(None, text)
        self._refuse_for_a_change()

    def in_words(self, problem: Problem) -> str:
        if "is no probability" in problem.message:
            return "The rate times half of the interval is over 1, which is no probability. Check both units."
        fault = fault_of(self._changed, problem)
        if fault and problem.code == "cycle":
            return "A barrier of this measure and one of another would each depend on what the other guards."
        return super().in_words(problem)

    @property
    def _changed(self) -> StudyFile:
        return examined(self.document)[0]

    def check(self, changed: StudyFile, problems: list[Problem]) -> None:
        for problem in problems:
            if (fault := fault_of(changed, problem)) and fault.measure == self.saved_id and fault.change:
                self.refuse(problem)
        made = {id for one in self.changes for id in one.made}
        if taken := [changed.elements[id].name for id in sorted(changed.candidates - self.model.candidates - made)]:
            names = listed((f"“{name}”" for name in taken), most=5)
            self.notes.append(f"Only measures use {names}, so that now counts as a candidate, and not as today's.")


class MeasureDeletionForm(DraftForm):
    start_again = START_AGAIN

    def __init__(self, data: QueryDict | None, revision: Revision, document: Document, id: str) -> None:
        super().__init__(data, revision, document)
        self.id, self.name = id, name_of(stored_measure(document, id) or {"id": id})
        self.going = self._delete(json.loads(revision.document))

    def apply(self) -> str:
        self._delete(self.document)
        return f"Deleted the measure “{self.name}”"

    def _delete(self, document: Document) -> list[Document]:
        if measure := stored_measure(document, self.id):
            _set_excluded(document, measure, [])
        put(document, measures=[one for one in document.get("measures", ()) if one is not measure] or None)
        return drop_spare_candidates(document, self.model)


def _set_excluded(document: Document, measure: Document, ids: list[str]) -> None:
    """Let a measure exclude exactly these, whichever of each two had said so."""
    put(measure, excludes=ids or None)
    for other in document["measures"]:
        put(other, excludes=[id for id in other.get("excludes", ()) if id != measure["id"]] or None)


def drop_spare_candidates(document: Document, before: StudyFile) -> list[Document]:
    """Delete the candidates of the model as it was that no measure needs any more, and list them."""
    changes = (change for measure in document.get("measures", ()) for change in measure.get("changes", ()))
    named = [change[key] for change in changes for key in ("event", "like", "guard", "by") if key in change]
    spare = before.candidates - reachable(named, what_elements_need(examined(document)[0])) if before.candidates else ()
    gone = []
    for section in ("events", "gates") if spare else ():
        gone += [one for one in document.get(section, ()) if one["id"] in spare]
        document[section] = [one for one in document.get(section, ()) if one["id"] not in spare]
    causes = [one for one in document.get(CAUSES, ()) if not any(id in spare for id in one["members"])]
    put(document, common_causes=causes or None)
    return gone


def _names(elements: list[Document]) -> str:
    return listed((f"“{name_of(one)}”" for one in elements), most=5)
