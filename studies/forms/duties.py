"""The fields that say who does what: an owner, a date, a state and the reason for a rejection.

A form calls `add_duty_fields` as it is made, has `DUTY_ROWS` in its layout, and calls `write_duties` as it is applied.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from engine.study import values
from engine.study.measures import DUTY_KEYS, OWNED, STATES, read_day
from engine.study.parts import Document
from studies.editing.elements import put
from studies.forms.fields import choice, prose

# Rows of a DraftForm's layout.
DUTY_ROWS = (("", "owner"), ("", "due state"), ("state=rejected", "reason"))


class _OwnerInput(forms.TextInput):
    def __init__(self, owners: Iterable[str]) -> None:
        super().__init__(attrs={"autocomplete": "off"})
        self.owners = owners

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        suggestions = f"{name}-suggestions"
        box = super().render(name, value, {**(attrs or {}), "list": suggestions}, renderer)
        options = format_html_join("", '<option value="{}"></option>', ((owner,) for owner in self.owners))
        return format_html('{}<datalist id="{}">{}</datalist>', box, suggestions, options)


class _OwnerField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return " ".join((super().to_python(value) or "").split())


class _DayField(forms.CharField):
    def to_python(self, value: Any) -> str:
        typed = super().to_python(value) or ""
        try:
            return typed and read_day(typed)
        except ValueError as error:
            raise forms.ValidationError(f"This {error}") from None


def _owned(document: Document) -> Iterator[Document]:
    return (one for section in OWNED for one in document.get(section, ()) if one.get("owner"))


def owners_in(document: Document) -> dict[str, str]:
    """Give each owner's first spelling, by the folded name and in its order."""
    return dict(sorted({values.folded(one["owner"]): one["owner"] for one in [*_owned(document)][::-1]}.items()))


def add_duty_fields(form: forms.Form, document: Document, element: Document, keys: Iterable[str] = DUTY_KEYS) -> None:
    """Give a form these fields, filled in from an element of the document. A barrier takes only the owner."""
    fields = {
        "owner": _OwnerField(label="Owner", required=False, widget=_OwnerInput(owners_in(document).values())),
        "due": _DayField(label="Due", required=False, widget=forms.DateInput(attrs={"max": "9999-12-31"})),
        "state": choice("State", {state: state.capitalize() for state in STATES}),
        "reason": prose("Why it was rejected"),
    }
    fields["owner"].help_text = "A person or a role. Reviewers and reports show it."
    fields["due"].widget.input_type = "date"
    for key in keys:
        form.fields[key] = fields[key]
        form.initial[key] = element.get(key, STATES[0] if key == "state" else "")


def write_duties(form: forms.Form, document: Document, element: Document) -> None:
    """Put a valid form's fields into an element of the document, or add an error."""
    given = form.cleaned_data
    if "owner" in form.changed_data:
        put(element, owner=_spelt_once(given["owner"], document, element))
    if "state" not in form.fields:
        return
    state = given["state"] or STATES[0]
    if state == "rejected" and not given["reason"]:
        form.add_error("reason", "Say why it was rejected.")
        return
    put(element, due=given["due"])
    # What a file gave stays as it is until the state changes, so that saving an untouched form changes nothing.
    if state != element.get("state", STATES[0]):
        put(element, state=None if state == STATES[0] else state, reason=None)
    if state == "rejected":
        put(element, reason=given["reason"])


def _spelt_once(typed: str, document: Document, element: Document) -> str:
    """Spell an owner as the document does. Retyping an element's own owner corrects the spelling everywhere."""
    name, present = values.folded(typed), element.get("owner", "")
    if not typed or typed == present:
        return typed
    if name != values.folded(present):
        return owners_in(document).get(name, typed)
    for one in _owned(document):
        if values.folded(one["owner"]) == name:
            one["owner"] = typed
    return typed
