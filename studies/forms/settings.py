"""The bases of forms that change a study's settings, with or without lists of rows.

Unlike the editor's forms, they are not merged with another lead's change.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict

from accounts.models import User
from engine.notation import read_quantity
from engine.study.parts import Document
from engine.study.values import folded, number
from studies import revisions
from studies.models import Study


class EditForm(forms.Form):
    """A form that knows the revision that it was filled in from, and saves a new one."""

    summary = ""
    based_on = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: QueryDict | None, study: Study, initial: Mapping[str, Any]) -> None:
        super().__init__(data, initial={**initial, "based_on": study.revision_number})
        self.study = study

    def apply(self, document: Document) -> Document:
        raise NotImplementedError

    def save(self, by: User) -> bool:
        """Save a revision. False, with the reason among the errors, if the form is faulty or somebody came first."""
        if not self.is_valid():
            return False
        if self.apply(revisions.current_document(self.study)) == revisions.current_document(self.study):
            return True
        try:
            revisions.edit(self.study, self.apply, by, self.summary, based_on=self.cleaned_data["based_on"])
        except revisions.EditConflict as conflict:
            self.add_error(None, str(conflict))
            # Now that they have been told, the same form may be saved on top of the other's work.
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["based_on"] = self.study.revision_number
            return False
        return True


# The name of the buttons that change the rows and save nothing. Their values are "add LIST", "remove LIST ROW",
# "up LIST ROW" and "preview".
ACTION = "rows"
MOST_ROWS = 100
FILL_IN = "Fill this in, or remove the row."


class QuantityField(forms.CharField):
    def __init__(self, label: str, *, most: float | None = None) -> None:
        super().__init__(label=label, required=False, widget=forms.TextInput(attrs={"class": "figure"}))
        self.most = most

    def prepare_value(self, value: Any) -> Any:
        # Every digit, so that a form sent back untouched changes nothing.
        return repr(value).removesuffix(".0") if isinstance(value, float) else value

    def clean(self, value: Any) -> float | None:
        typed = super().clean(value)
        if not typed:
            return None
        if typed.startswith(("-", "−")):
            raise ValidationError("Give a number of 0 or more.")
        try:
            quantity = read_quantity(typed)
        except ValueError as error:
            raise ValidationError(str(error)) from None
        if self.most is not None and quantity > self.most:
            raise ValidationError(f"Give a number from 0 to {self.most:g}.")
        try:
            return number(quantity)
        except ValueError as error:
            raise ValidationError(f"“{typed}” {error}") from None


def text_field(label: str, css_class: str = "words") -> forms.CharField:
    return forms.CharField(label=label, required=False, widget=forms.TextInput(attrs={"class": css_class}))


def hidden_field() -> forms.CharField:
    return forms.CharField(required=False, widget=forms.HiddenInput)


@dataclass(frozen=True)
class RowList:
    noun: str
    columns: Callable[[], dict[str, forms.Field]]
    required: tuple[str, ...]
    unique: tuple[str, ...]
    most: int = MOST_ROWS
    is_ordered: bool = False  # by the user, and not by its numbers


@dataclass(frozen=True)
class Row:
    token: str
    position: int
    fields: dict[str, forms.BoundField]

    @property
    def visible(self) -> list[forms.BoundField]:
        return [field for field in self.fields.values() if not field.is_hidden]

    @property
    def is_blank(self) -> bool:
        return not any(str(field.value()).strip() for field in self.visible if field.value() is not None)

    def read(self) -> dict[str, Any] | None:
        """Read its values as they stand, saved or not. None if one cannot be read."""
        try:
            return {column: field.field.clean(field.value()) for column, field in self.fields.items()}
        except ValidationError:
            return None


class RowsForm(EditForm):
    """A form with lists whose rows can be added, removed and moved before anything is saved."""

    lists: Mapping[str, RowList] = {}

    def __init__(
        self,
        data: QueryDict | None,
        study: Study,
        stored: Mapping[str, Sequence[Mapping[str, Any]]],
        initial: Mapping[str, Any] | None = None,
    ) -> None:
        is_draft = data is not None and ACTION in data
        super().__init__(None if is_draft else data, study, initial or {})
        self.tokens = {name: [str(index) for index in range(len(rows))] for name, rows in stored.items()}
        self.focus = ""
        self.refusals: dict[str, str] = {}
        if data is None:
            for name, rows in stored.items():
                for index, row in enumerate(rows):
                    self.initial.update({f"{name}-{index}-{column}": value for column, value in row.items()})
        else:
            for name, rows in stored.items():
                self.tokens[name] = _read_tokens(data.get(name, ""))[: max(self.lists[name].most, len(rows))]
            # Shown again as typed, without the faults of rows that are still being filled in.
            self.initial = {key: data[key] for key in data}
            self._rearrange(*data.get(ACTION, "").split()[:3])
        for name, tokens in self.tokens.items():
            self.fields[name] = hidden_field()
            self.initial[name] = " ".join(tokens)
            for position, token in enumerate(tokens, 1):
                self._add_row(name, token, position)

    def _rearrange(self, verb: str = "", name: str = "", token: str = "") -> None:
        tokens = self.tokens.get(name)
        if tokens is None:
            return
        if verb == "add" and len(tokens) < self.lists[name].most:
            tokens.append(str(max(map(int, tokens), default=-1) + 1))
            self.focus = f"{name}-{tokens[-1]}"
        elif verb == "remove" and token in tokens:
            if reason := self.reason_to_keep(name, token):
                self.refusals[name] = reason
            else:
                tokens.remove(token)
            self.focus = name
        elif verb == "up" and token in tokens[1:]:
            index = tokens.index(token)
            tokens[index - 1 : index + 1] = token, tokens[index - 1]
            self.focus = f"{name}-{token}"

    def reason_to_keep(self, name: str, token: str) -> str:
        """Say why this row may not be removed, if it may not."""
        return ""

    def _add_row(self, name: str, token: str, position: int) -> None:
        for index, (column, field) in enumerate(self.lists[name].columns().items()):
            field.widget.attrs["aria-label"] = f"{field.label} of {self.lists[name].noun} {position}"
            field.widget.attrs["autofocus"] = index == 0 and self.focus == f"{name}-{token}"
            self.fields[f"{name}-{token}-{column}"] = field

    def rows(self, name: str) -> list[Row]:
        columns = list(self.lists[name].columns())
        return [
            Row(token, position, {column: self[f"{name}-{token}-{column}"] for column in columns})
            for position, token in enumerate(self.tokens[name], 1)
        ]

    def filled(self, name: str) -> list[tuple[Row, dict[str, Any]]]:
        """List the rows that can be read and lack nothing, with their values."""
        read = ((row, row.read()) for row in self.rows(name))
        required = self.lists[name].required
        return [(row, own) for row, own in read if own and all(own[key] not in ("", None) for key in required)]

    @property
    def shown(self) -> dict[str, dict[str, Any]]:
        return {
            name: {
                "name": name,
                "kind": kind,
                "rows": self.rows(name),
                "order": self[name],
                "refusal": self.refusals.get(name),
            }
            for name, kind in self.lists.items()
        }

    def full_clean(self) -> None:
        super().full_clean()
        # These pages are long, and a fault may be far below the notice.
        faulty = (self[name] for name in self.errors if name in self.fields)
        if first := next((field for field in faulty if not field.is_hidden), None):
            first.field.widget.attrs["autofocus"] = True

    def clean(self) -> None:
        for name, kind in self.lists.items():
            rows = [row for row in self.rows(name) if not row.is_blank]
            if not rows:
                self.add_error(name, f"Add at least 1 {kind.noun}.")
            seen: dict[tuple[str, object], int] = {}
            for row in rows:
                for column, field in row.fields.items():
                    value = self.cleaned_data.get(field.name)
                    if value in ("", None):
                        if column in kind.required and field.name not in self.errors:
                            self.add_error(field.name, FILL_IN)
                    elif column in kind.unique:
                        first = seen.setdefault((column, folded(str(value))), row.position)
                        if first != row.position:
                            self.add_error(field.name, f"Row {first} has this already. Give each once.")


def _read_tokens(typed: str) -> list[str]:
    tokens = (token for token in typed.split() if token.isascii() and token.isdigit() and len(token) < 9)
    return list(dict.fromkeys(tokens))
