"""What the forms of all elements share: the label and the id, limits, and a place in the model."""

from functools import cached_property
from typing import Any

from django import forms
from django.http import QueryDict

from engine.study import references, values
from engine.study.problems import Problem, shown
from studies.documents import Document
from studies.editing import tables
from studies.editing.elements import KINDS, Found, free_id, holder_of, name_of, put
from studies.editing.needs import place_of
from studies.editor.forms.drafting import DraftForm
from studies.forms.fields import TextField, number_text, prose, typed
from studies.models import Revision

NAMING = (("", "label"), ("", "id"))
NOTES = (("", "description"), ("", "source"))


class ElementForm(DraftForm):
    section = stem = ""
    # The field that shows the engine's problems with a key, where it has another name.
    fields_of_keys: dict[str, str] = {}

    label = TextField(required=False)
    id = typed("Id", "Short, with no spaces. Left empty, it is made from the label.")
    description = prose("Description")
    source = TextField(label="Reference", required=False, help_text="Where this comes from.")

    def __init__(
        self, data: QueryDict | None, revision: Revision, document: Document, name: str, under: str = "", role: str = ""
    ) -> None:
        """Edits the element with this id or, without one, adds an element that the one it is `under` will use."""
        super().__init__(data, revision, document)
        self.name, self.under, self.role = name, under, role
        element = self.peers[name].element if name else self.blank()
        self.initial |= {key: element.get(key) for key in ("label", "id", "description", "source")}
        self.saved_id = name
        if name:
            self.fields["id"].help_text = "A new id keeps every reference and rating."
        else:
            self.fields["label"].widget.attrs["autofocus"] = True
        self.fill(element)

    @property
    def title(self) -> str:
        if self.name:
            return KINDS[self.section].capitalize()
        return f"New {KINDS[self.section]}" + (f" for “{self.known[self.under].name}”" if self.under else "")

    @cached_property
    def used_by(self) -> list[Found]:
        """For a barrier, its tree stands for the outcomes."""
        users = (self.known[user["id"]] for user in references.users(self.document)[self.name] if "key" in user)
        ids = (holder_of(self.document, one)["id"] if one.section == "outcomes" else one.id for one in users)
        return [self.known[name] for name in dict.fromkeys(ids)]

    def blank(self) -> Document:
        return {}

    def fill(self, element: Document) -> None:
        """Set up the fields of this kind from the element."""

    def write(self, element: Document) -> None:
        """Put the fields of this kind into the element."""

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
        put(element, **{key: given[key] for key in ("label", "description", "source")})
        self.write(element)
        if self.name and self.saved_id != self.name:
            element["id"] = self.saved_id
            self.rename()
        self.afterwards = self._next_page()
        return f"{'Changed' if self.name else 'Added'} the {KINDS[self.section]} “{name_of(element)}”"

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

    def linked(self, name: str) -> Found | dict[str, Any]:
        return self.known.get(name) or {"id": name, "name": f"{name} (not defined)"}


class JudgedForm(ElementForm):
    """An element that is a result: it can have limits, and can lead the dashboard."""

    acceptable = typed("Acceptable up to")
    tolerable = typed("Tolerable up to")
    focus = forms.BooleanField(label="Lead the dashboard with this", required=False)

    def fill(self, element: Document) -> None:
        self.initial |= {key: number_text(value) for key, value in element.get("limits", {}).items()}
        self.initial["focus"] = self.name in self.document.get("focus", ())

    def field_for(self, problem: Problem) -> str | None:
        return "tolerable" if ".limits" in problem.where else super().field_for(problem)

    def write_judgement(self, element: Document, *, applies: bool = True) -> None:
        limits = {key: self.read(key, required=False) for key in ("acceptable", "tolerable") if applies}
        put(element, limits={key: value for key, value in limits.items() if value is not None})
        focus = self.document.get("focus", [])
        if not (applies and self.cleaned_data["focus"]):
            focus = [name for name in focus if name != element["id"]]
        elif element["id"] not in focus:
            focus = [*focus, element["id"]]
        put(self.document, focus=focus or None)
