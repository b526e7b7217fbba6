"""What the editor's forms share.

A DraftForm changes the revision that the lead saw, checks the result, and saves it among others' edits. An ElementForm
adds the label, the id, a place in the model, and a field for each plain key of the schema.
"""

import json
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst

from accounts.models import User
from engine.notation import read_quantity
from engine.study import references, values
from engine.study.parts import Document, described, types_of
from engine.study.problems import Problem, shown
from engine.study.schema import KINDS
from engine.study.schema import Study as StudyFile
from engine.study.units import as_typed, to_study
from engine.time_units import sizes
from presentation.gaps import counted_in
from studies import documents, revisions
from studies.editing import limits, saving, tables
from studies.editing.elements import Found, by_id, causes_by_id, free_id, holder_of, name_of, put
from studies.editing.masses import settle_combination
from studies.editing.saving import new_faults, place_of
from studies.forms.fields import TextField, choice, number_text, prose, typed
from studies.models import Revision

_OVERRULE = "Save again to put yours in its place; theirs stays in the history."
_START_AGAIN = "Select the element again to see how it now stands. What you typed stays here until you do."
NAMING = (("", "label"), ("", "id"))


class LayoutRow(NamedTuple):
    when: str
    fields: list[forms.BoundField]
    part: str  # a template, in place of fields


class DraftForm(forms.Form):
    data: QueryDict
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

    def __init__(self, data: QueryDict | None, revision: Revision, document: Document) -> None:
        """Start from a revision. `document` is the revision's own, for this form to change."""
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
        """Name the field that shows one of the engine's problems, or give None for the top of the form."""
        return None

    def in_words(self, problem: Problem) -> str:
        return capfirst(problem.message)

    def check(self, changed: StudyFile, problems: list[Problem]) -> None:
        """Add errors that only the changed model can show."""

    def add_error(self, field: str | None, error: Any) -> None:
        """Add an error but keep the field's value, since `apply` reads on, so that all faults are told at once."""
        given = dict(self.cleaned_data)
        super().add_error(field, error)
        self.cleaned_data.update(given)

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

    def read(self, name: str, *, required: bool = True) -> float | None:
        """Read a field's number as people type it, or add an error."""
        text = self.cleaned_data.get(name, "")
        try:
            if text or required:
                return read_quantity(text)
        except ValueError as error:
            self.add_error(name, str(error) if text else "Give a number.")
        return None

    def save(self, by: User) -> bool:
        """Apply the form, check the changed model and store it. Say whether that was done."""
        if not self.is_valid():
            return False
        summary = self.apply()
        if not self.errors:
            self.notes += settle_combination(self.revision.study, self.document)
            moved = limits.follow_units(json.loads(self.revision.document), self.document)
            model, problems = saving.examined(self.document)
            for fault in new_faults(self.problems, problems):
                self.add_error(self.field_for(fault), self.in_words(fault))
            self.check(model, problems)
            self._confirm_units(moved)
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
        """Open the next element under its new id, if another lead has given it one."""
        study, name = self.revision.study, self.afterwards.get(self.parameter, "")
        index = causes_by_id if self.parameter == "cause" else by_id
        if study.revision_number > self.revision.number + 1 and (found := index(self.document).get(name)):
            ids = {one["key"]: one["id"] for _, one in documents.keyed(revisions.current_document(study))}
            self.afterwards[self.parameter] = ids.get(found.element["key"], "")


class ElementForm(DraftForm):
    section = stem = ""
    # The keys that this form edits by hand. Any other that holds one text or one number gets a field at the end.
    own_keys: tuple[str, ...] = ()
    # The field that shows the engine's problems with a key, where it has another name.
    fields_of_keys: dict[str, str] = {}

    label = TextField(required=False)
    id = typed("Id", "Short, with no spaces. Left empty, it is made from the label.")

    def __init__(
        self, data: QueryDict | None, revision: Revision, document: Document, name: str, under: str = "", role: str = ""
    ) -> None:
        """Edit the element with this id or, without one, add an element that the one it is `under` will use."""
        super().__init__(data, revision, document)
        self.name, self.under, self.role = name, under, role
        element = self.peers[name].element if name else self.blank()
        self.initial.update(label=element.get("label"), id=element.get("id"))
        # By field, the saved value of each time or rate, and whether it is a rate.
        self._timed: dict[str, tuple[float | None, bool]] = {}
        self.saved_id = name
        if name:
            self.fields["id"].help_text = "A new id keeps every reference and rating."
        else:
            self.fields["label"].widget.attrs["autofocus"] = True
        self.fill(element)
        self._plain = self._plain_keys()
        for key in self._plain:
            self.add_key(key, element.get(key))
        self.layout += tuple(("", f"{key} {key}_unit") for key in self._plain)

    @property
    def title(self) -> str:
        if self.name:
            return KINDS[self.section].noun.capitalize()
        return f"New {KINDS[self.section].noun}" + (f" for “{self.known[self.under].name}”" if self.under else "")

    @cached_property
    def used_by(self) -> list[Found]:
        """The elements that use this one. For a barrier, its tree stands for the outcomes."""
        users = (self.known[user["id"]] for user in references.users(self.document)[self.name] if "key" in user)
        ids = (holder_of(self.document, one)["id"] if one.section == "outcomes" else one.id for one in users)
        return [self.known[name] for name in dict.fromkeys(ids)]

    def blank(self) -> Document:
        return {}

    def fill(self, element: Document) -> None:
        """Set up the fields of this kind from the element."""

    def write(self, element: Document) -> None:
        """Put the fields of this kind into the element."""

    def _plain_keys(self) -> list[str]:
        kind = KINDS[self.section].part
        simple = (key for key, types in types_of(kind).items() if types in ([str], [float], [int]))
        return [
            key for key in simple if key not in ("id", "label", *self.own_keys) and not described(kind)[key].refers_to
        ]

    def add_key(self, key: str, value: Any) -> None:
        """Add the field of a key that holds one text or one number, as the schema describes it."""
        kind = KINDS[self.section].part
        about = described(kind)[key]
        if types_of(kind)[key] == [str]:
            line = TextField(label=about.label, help_text=about.hint, required=False)
            self.fields[key], self.initial[key] = prose(about.label, about.hint) if about.is_prose else line, value
        elif about.dimension in ("time", "rate"):
            self.add_timed(key, about.label, about.hint, value, is_rate=about.dimension == "rate")
        else:
            self.fields[key], self.initial[key] = typed(about.label, about.hint), number_text(value)

    def add_timed(self, name: str, label: str, hint: str, value: float | None, *, is_rate: bool) -> None:
        """Add the field of a time or a rate, and beside it the choice of its unit, as `NAME_unit`."""
        units = {one: f"per {one}" if is_rate else f"{one.removesuffix('s')}s" for one in sizes(self.model.time_unit)}
        unit_field = choice("Unit", units)
        unit_field.widget.attrs["aria-label"] = f"Unit of the {name.replace('_', ' ')}"
        self.fields.update({name: typed(label, hint), f"{name}_unit": unit_field})
        amount, unit = as_typed(value or 0, self.model.time_unit, is_rate=is_rate)
        self.initial.update({name: "" if value is None else amount, f"{name}_unit": unit})
        self._timed[name] = value, is_rate

    def read_timed(self, name: str, *, required: bool = True) -> float | None:
        """Read a time or a rate into the study's time unit."""
        saved, is_rate = self._timed[name]
        # Converting there and back could move the last digit.
        if saved is not None and not {name, f"{name}_unit"} & set(self.changed_data):
            return float(saved)
        amount, size = self.read(name, required=required), self.unit_size(self.cleaned_data[f"{name}_unit"])
        return None if amount is None else to_study(amount, size, is_rate=is_rate)

    def unit_size(self, unit: str) -> float:
        return sizes(self.model.time_unit).get(unit, 1)

    def _read_plain(self, key: str) -> object:
        if isinstance(self.fields[key], TextField):
            return self.cleaned_data[key]
        return (self.read_timed if key in self._timed else self.read)(key, required=False)

    def clean_id(self) -> str:
        given = self.cleaned_data["id"]
        try:
            given = given and values.identifier(given)
        except ValueError as error:
            raise forms.ValidationError(f"“{shown(given)}” {error}") from None
        alike = (one for one in self.peers.values() if one.id.casefold() == given.casefold() and one.id != self.name)
        if given != self.name and (other := next(alike, None)):
            raise forms.ValidationError(f"The {other.kind} “{other.name}” has this id. Give each its own.")
        return str(given)

    def field_for(self, problem: Problem) -> str | None:
        name, key = place_of(problem, {self.saved_id})
        field = self.fields_of_keys.get(key, key)
        return field if name and field in self.fields else None

    def apply(self) -> str:
        given = self.cleaned_data
        if not (given["id"] or given["label"]):
            self.add_error("label", "Give it a label or an id.")
        self.saved_id = given["id"] or free_id(self.peers.keys() - {self.name}, given["label"], self.stem)
        element = self.peers[self.name].element if self.name else self._add()
        put(element, label=given["label"], **{key: self._read_plain(key) for key in self._plain})
        self.write(element)
        if self.name and self.saved_id != self.name:
            element["id"] = self.saved_id
            self.rename()
        self.afterwards = self._next_page()
        return f"{'Changed' if self.name else 'Added'} the {KINDS[self.section].noun} “{name_of(element)}”"

    def rename(self) -> None:
        references.rename(self.document, {self.name: self.saved_id})

    def _add(self) -> Document:
        element = {"id": self.saved_id, **self.blank(), "key": self.cleaned_data["new_key"]}
        user = self.known[self.under].element if self.under else self.document
        (user if self.section == "threats" else self.document).setdefault(self.section, []).append(element)
        if self.role == "initiator":
            user["initiator"] = self.saved_id
        elif self.role == "rows":
            tables.add_condition(user, self.saved_id)
        elif self.role:
            user.setdefault(self.role, []).append(self.saved_id)
        return element

    def _next_page(self) -> dict[str, str]:
        if then := self.data.get("then"):
            section, _, role = then.partition(" ")
            return {"new": section, "id": self.saved_id} | ({"as": role} if role else {})
        # A new event is complete, so the lead goes on with what it was made for.
        return {self.parameter: self.under if self.under and self.section == "events" else self.saved_id}

    def linked(self, name: str) -> Found:
        """Find an element to link to. A draft may use an id that it does not define."""
        return self.known.get(name) or Found("", {"id": name, "label": f"{name} (not defined)"})


class JudgedForm(ElementForm):
    """An element that is a result: it can have limits, and can lead the dashboard."""

    acceptable = typed("Acceptable up to")
    tolerable = typed("Tolerable up to")
    focus = forms.BooleanField(label="Lead the dashboard with this", required=False)

    def fill(self, element: Document) -> None:
        self.initial.update({key: number_text(value) for key, value in element.get("limits", {}).items()})
        unit = limits.unit_in_draft(self.model, self.model.elements.get(self.name))
        self.limits_count = "in this result's own unit" if unit is limits.UNDECIDED else counted_in(unit)
        self.initial["focus"] = self.name in self.document.get("focus", ())

    def field_for(self, problem: Problem) -> str | None:
        return "tolerable" if ".limits" in problem.where else super().field_for(problem)

    def write_judgement(self, element: Document, *, applies: bool = True) -> None:
        given = {key: self.read(key, required=False) for key in ("acceptable", "tolerable") if applies}
        put(element, limits={key: value for key, value in given.items() if value is not None})
        focus = self.document.get("focus", [])
        if not (applies and self.cleaned_data["focus"]):
            focus = [name for name in focus if name != element["id"]]
        elif element["id"] not in focus:
            focus = [*focus, element["id"]]
        put(self.document, focus=focus or None)
