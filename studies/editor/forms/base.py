"""What the editor's forms share.

An ElementForm is a DraftForm with the label, the id, a place in the model, and a field for each plain key.
"""

from functools import cached_property
from typing import Any

from django import forms
from django.http import QueryDict

from engine.study import references, values
from engine.study.parts import Document, described, types_of
from engine.study.problems import Problem, shown
from engine.study.schema import KINDS
from presentation.gaps import counted_in
from studies.editing import limits, tables
from studies.editing.elements import Found, free_id, holder_of, name_of, put
from studies.editing.saving import place_of
from studies.forms.drafts import DraftForm
from studies.forms.duties import add_duty_fields, write_duties
from studies.forms.fields import TextField, number_text, prose, typed
from studies.models import Revision

NAMING = (("", "label"), ("", "id"))
_MAY_BE_BARRIERS = ("events", "gates")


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
        if self.section in _MAY_BE_BARRIERS:
            add_duty_fields(self, document, element, ["owner"])
            self.fields["owner"].help_text = "If it is a barrier: who keeps it working. Reviewers and reports show it."
            self.layout += (("", "owner"),)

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
            key
            for key in simple
            if key not in ("id", "label", "owner", *self.own_keys) and not described(kind)[key].refers_to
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
        if self.section in _MAY_BE_BARRIERS:
            write_duties(self, self.document, element)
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
