"""The base of forms that change the revision that the lead saw, check it, and save it among others' edits."""

import json
from collections.abc import Iterator
from typing import NamedTuple

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst

from accounts.models import User
from engine.study.parts import Document
from engine.study.problems import Problem, listed
from engine.study.schema import Study as StudyFile
from studies import documents, revisions
from studies.editing import limits, saving
from studies.editing.elements import Found, by_id, causes_by_id
from studies.editing.losses import drop_unused_units
from studies.editing.masses import settle_combination
from studies.editing.retests import follow_events
from studies.editing.saving import new_faults
from studies.forms.quantities import QuantityForm
from studies.models import Revision

_OVERRULE = "Save again to put yours in its place; theirs stays in the history."


class LayoutRow(NamedTuple):
    when: str
    fields: list[forms.BoundField]
    part: str  # a template, in place of fields


class DraftForm(QuantityForm):
    data: QueryDict
    # What to do about a clash that cannot be overruled.
    start_again = "Select the element again to see how it now stands. What you typed stays here until you do."
    template = "form"
    # The part of the form that follows what is typed, before anything is saved.
    preview_template = ""
    # The key in the Model page's query that names what this form edits.
    parameter = "id"
    # Rows of fields, each with when it is shown: "", or "field=value|value". A name that is no field is a template.
    layout: tuple[tuple[str, str], ...] = ()

    based_on = forms.IntegerField(widget=forms.HiddenInput)
    overruling = forms.IntegerField(widget=forms.HiddenInput, required=False)
    # Drawn with the form, so that sending it twice adds one element and not two.
    new_key = forms.RegexField(r"\A[0-9a-f]{32}\Z", widget=forms.HiddenInput)
    keep_limits = forms.BooleanField(required=False, label="Keep the limits' numbers")
    drop_units = forms.BooleanField(required=False, label="Remove the unit too")

    def __init__(self, data: QueryDict | None, revision: Revision, document: Document) -> None:
        """Start from a revision. `document` is the revision's own, for this form to change."""
        super().__init__(data, initial={"based_on": revision.number, "new_key": documents.new_key()})
        self.revision, self.document, self.known = revision, document, by_id(document)
        self.model, self.problems = documents.read_model(revision.document)
        self.time_unit = self.model.time_unit
        # The query that the Model page opens with after saving.
        self.afterwards: dict[str, str] = {}
        # What else a save did, which the lead may not expect.
        self.notes: list[str] = []

    @property
    def peers(self) -> dict[str, Found]:
        """Everything in the set of ids that this form's element is in."""
        return causes_by_id(self.document) if self.parameter == "cause" else self.known

    @property
    def is_preview(self) -> bool:
        return bool(self.preview_template) and "preview" in self.data

    @property
    def title(self) -> str:
        raise NotImplementedError

    def apply(self) -> str:
        """Change `self.document` and say how, or add errors."""
        raise NotImplementedError

    def field_for(self, problem: Problem) -> str | None:
        """Name the field that shows one of the engine's problems, or give None for the top of the form."""
        return None

    def in_words(self, problem: Problem) -> str:
        return capfirst(problem.message)

    def refuse(self, problem: Problem) -> None:
        self.add_error(self.field_for(problem), self.in_words(problem))

    def check(self, changed: StudyFile, problems: list[Problem]) -> None:
        """Add errors that only the changed model can show."""

    def rows(self) -> Iterator[LayoutRow]:
        for when, names in self.layout:
            fields = [self[name] for name in names.split() if name in self.fields]
            yield LayoutRow(when, fields, f"studies/editor/{names}" if names.endswith(".html") else "")

    def label_of(self, name: str) -> str:
        """Give an element's name, or the id where a draft uses one that it does not define."""
        return self.known[name].name if name in self.known else name

    def show_as_sent(self, values: dict[str, str]) -> None:
        """Change what the form shows when it is drawn again."""
        self.data = self.data.copy()
        for key, value in values.items():
            self.data[key] = value

    def save(self, by: User) -> bool:
        """Apply the form, check the changed model and store it. Say whether that was done."""
        if not self.is_valid():
            return False
        summary = self.apply()
        if not self.errors:
            self.notes += settle_combination(self.revision.study, self.document)
            before = json.loads(self.revision.document)
            self.notes += follow_events(before, self.document)
            moved = limits.follow_units(before, self.document)
            dropped = drop_unused_units(before, self.document)
            model, problems = saving.examined(self.document)
            for fault in new_faults(self.problems, problems):
                self.refuse(fault)
            self.check(model, problems)
            self._confirm_units(moved)
            self._confirm_dropped(dropped)
        if not self.errors and self._store(self.document, by, summary):
            return True
        # A refused form is drawn again from the model as it was.
        self.document = json.loads(self.revision.document)
        self.known = by_id(self.document)
        return False

    def _confirm_units(self, moved: list[limits.Moved]) -> None:
        """Refuse the edit until it is confirmed, if limits that had a unit would keep their numbers in another."""
        self.notes += limits.in_words(moved)
        unsure = [one for one in moved if not one.is_converted and one.old is not limits.UNDECIDED]
        if unsure and not self.cleaned_data["keep_limits"] and set(self.errors) <= {"ask_again"}:
            self.add_error("keep_limits", " ".join([*limits.in_words(unsure), "Tick this to go on."]))

    def _confirm_dropped(self, units: list[str]) -> None:
        """Refuse the edit until it is confirmed, if a unit's limits or worth go with its last loss."""
        names = listed((f"“{unit}”" for unit in units), most=5)
        if units and not self.cleaned_data["drop_units"]:
            said = f"No loss of {names} would be left, so the limits and the worth given to that would go too."
            self.add_error("drop_units", f"{said} Tick this to go on.")
        elif units:
            self.notes.append(f"The limits and the worth of {names} are removed. Undo brings them back.")

    def _store(self, changed: Document, by: User, summary: str) -> bool:
        overruling = self.cleaned_data["overruling"]
        try:
            saving.save(self.revision.study, self.revision.number, changed, by, summary, overruling=overruling)
        except saving.Clash as clash:
            advice = _OVERRULE if clash.may_overrule else self.start_again
            self.add_error(None, f"While you were working, {clash} Nothing of yours is saved yet. {advice}")
            self.show_as_sent({"overruling": str(clash.latest)})
            return False
        self._follow_new_id()
        return True

    def _follow_new_id(self) -> None:
        """Open the next element under its new id, if another lead has given it one."""
        study, name = self.revision.study, self.afterwards.get(self.parameter, "")
        index = causes_by_id if self.parameter == "cause" else by_id
        if study.revision_number > self.revision.number + 1 and (found := index(self.document).get(name)):
            ids = {one["key"]: one["id"] for _, one in documents.keyed(revisions.current_document(study))}
            self.afterwards[self.parameter] = ids.get(found.element["key"], "")
