"""What every form of the editor does: change the revision that the lead saw, check it, and save it among others'."""

import json
from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst

from accounts.models import User
from engine.notation import read_quantity
from engine.study.problems import Problem
from engine.study.schema import Study as StudyFile
from studies import documents, revisions
from studies.documents import Document
from studies.editing import saving
from studies.editing.elements import Found, by_id, causes_by_id
from studies.editing.needs import new_faults
from studies.models import Revision

_OVERRULE = "Save again to put yours in its place; theirs stays in the history."
_START_AGAIN = "Select the element again to see how it now stands. What you typed stays here until you do."


class DraftForm(forms.Form):
    data: QueryDict
    initial: dict[str, Any]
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

    def __init__(self, data: QueryDict | None, revision: Revision, document: Document) -> None:
        """`document` is the revision's own, for this form to change."""
        super().__init__(data, initial={"based_on": revision.number, "new_key": documents.new_key()})
        self.revision, self.document, self.known = revision, document, by_id(document)
        self.model, self.problems = documents.read_model(revision.document)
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
        return None

    def in_words(self, problem: Problem) -> str:
        return capfirst(problem.message)

    def check(self, changed: StudyFile, problems: list[Problem]) -> None:
        """Add errors that only the changed model can show."""

    def add_error(self, field: str | None, error: Any) -> None:
        """Django would forget the field's value, but `apply` reads on, so that all faults are told at once."""
        given = dict(self.cleaned_data)
        super().add_error(field, error)
        self.cleaned_data.update(given)

    def rows(self) -> Iterator[dict[str, Any]]:
        for when, names in self.layout:
            fields = [self[name] for name in names.split() if name in self.fields]
            yield {"when": when, "fields": fields, "part": f"studies/editor/{names}" if names.endswith(".html") else ""}

    def label_of(self, name: str) -> str:
        """A draft may use an id that it does not define."""
        return self.known[name].name if name in self.known else name

    def show_as_sent(self, values: dict[str, str]) -> None:
        self.data = self.data.copy()
        for key, value in values.items():
            self.data[key] = value

    def read(self, name: str, *, required: bool = True) -> float | None:
        text = self.cleaned_data.get(name, "")
        try:
            if text or required:
                return read_quantity(text)
        except ValueError as error:
            self.add_error(name, str(error) if text else "Give a number.")
        return None

    def save(self, by: User) -> bool:
        if not self.is_valid():
            return False
        summary = self.apply()
        if not self.errors:
            model, problems = saving.examined(self.document)
            for fault in new_faults(self.problems, problems):
                self.add_error(self.field_for(fault), self.in_words(fault))
            self.check(model, problems)
        if not self.errors and self._store(self.document, by, summary):
            return True
        # A refused form is drawn again from the model as it was.
        self.document = json.loads(self.revision.document)
        self.known = by_id(self.document)
        return False

    def _store(self, changed: Document, by: User, summary: str) -> bool:
        overruling = self.cleaned_data["overruling"]
        try:
            saving.save(self.revision.study, self.revision.number, changed, by, summary, overruling=overruling)
        except saving.Clash as clash:
            advice = _OVERRULE if clash.may_overrule else _START_AGAIN
            self.add_error(None, f"While you were working, {clash} Nothing of yours is saved yet. {advice}")
            self.show_as_sent({"overruling": str(clash.latest)})
            return False
        self._follow_new_id()
        return True

    def _follow_new_id(self) -> None:
        """Another lead may have given the next element to show a new id."""
        study, name = self.revision.study, self.afterwards.get(self.parameter, "")
        index = causes_by_id if self.parameter == "cause" else by_id
        if study.revision_number > self.revision.number + 1 and (found := index(self.document).get(name)):
            ids = {one["key"]: one["id"] for _, one in documents.keyed(revisions.current_document(study))}
            self.afterwards[self.parameter] = ids.get(found.element["key"], "")
