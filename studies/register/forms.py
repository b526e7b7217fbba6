"""The register's forms. Each changes the revision that the lead saw, and is merged with others' edits by entry."""

import json
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from django import forms
from django.http import QueryDict
from django.utils import timezone

from accounts.models import User
from elicitation import panels
from engine.study.measures import DUTY_KEYS
from engine.study.parts import Document
from presentation.register import Entry
from presentation.words import clipped
from studies import revisions, statements
from studies.duties import Register, lines_by_id, register_of, short_hash
from studies.editing.elements import name_of, put
from studies.forms.drafts import DraftForm
from studies.forms.duties import DUTY_ROWS, add_duty_fields, write_duties
from studies.forms.fields import listed_lines, prose
from studies.models import Study

_LONGEST_NAME = 80
_MOST_AT_ONCE = 100


class Row(NamedTuple):
    entry: Entry
    form: forms.Form
    is_overdue: bool


def prefix_of(entry: Entry) -> str:
    """Name a row's fields in letters that are safe anywhere, as an id's may not be."""
    return short_hash(f"{entry.kind} {entry.id}")


class _RegisterDraft(DraftForm):
    def __init__(self, data: QueryDict | None, register: Register) -> None:
        super().__init__(data, register.revision, json.loads(register.revision.document))
        self.register = register

    def entry_for(self, recommendation: Document) -> Document:
        """Find a recommendation in the document, or put it there if it is still a line of the statements."""
        listed: list[Document] = self.document.setdefault("recommendations", [])
        if not (found := next((one for one in listed if one["id"] == recommendation["id"]), None)):
            listed[:] = self.register.in_order([*listed, found := dict(recommendation)])
        return found


class RegisterForm(_RegisterDraft):
    """The owners, dates and states of one page of entries."""

    def __init__(self, data: QueryDict | None, register: Register) -> None:
        super().__init__(data, register)
        self._elements = {("barrier", name): found.element for name, found in self.known.items()}
        self._elements |= {("measure", one["id"]): one for one in self.document.get("measures", ())}
        self._elements |= {("recommendation", one["id"]): one for one in register.recommendations}
        self._rows: dict[Entry, Row] = {}
        self.day: date = timezone.now().date()

    def row_of(self, entry: Entry) -> Row:
        if entry not in self._rows:
            element = self._elements[entry.kind, entry.id]
            form = forms.Form(self.data if self._was_sent(entry) else None, prefix=prefix_of(entry))
            add_duty_fields(form, self.document, element, DUTY_KEYS if entry.state else ["owner"])
            for field in form.fields.values():
                field.help_text = ""
                field.widget.attrs["aria-label"] = f"{field.label}: {clipped(entry.label, _LONGEST_NAME)}"
            self._rows[entry] = Row(entry, form, entry.is_overdue(self.day))
        return self._rows[entry]

    def _was_sent(self, entry: Entry) -> bool:
        return f"{prefix_of(entry)}-owner" in self.data

    def apply(self) -> str:
        sent = [self.row_of(entry) for entry in self.register.entries if self._was_sent(entry)]
        changed = [row for row in sent if row.form.has_changed()]
        for entry, form, _ in (row for row in changed if row.form.is_valid()):
            element = self._elements[entry.kind, entry.id]
            write_duties(form, self.document, self.entry_for(element) if entry.kind == "recommendation" else element)
        if any(row.form.errors for row in changed):
            self.add_error(None, "Nothing was saved. See what is marked.")
        what = f"“{clipped(changed[0].entry.label, _LONGEST_NAME)}”" if len(changed) == 1 else f"{len(changed)} entries"
        return f"Changed who does what for {what}"


class RecommendationForm(_RegisterDraft):
    """Edits a recommendation, or adds one for each line."""

    layout = (("", "label"), ("", "description"), *DUTY_ROWS)

    label = prose("What should be done")
    description = prose("Details")

    def __init__(self, data: QueryDict | None, register: Register, stored: Document | None) -> None:
        super().__init__(data, register)
        self.stored = stored
        add_duty_fields(self, self.document, stored or {})
        if stored:
            self.initial.update(label=name_of(stored), description=stored.get("description"))
        else:
            self.fields["label"].help_text = "To add several, write one a line, the most important first."
            self.fields["label"].widget.attrs["autofocus"] = True

    @property
    def title(self) -> str:
        return "Edit the recommendation" if self.stored else "Add a recommendation"

    def clean(self) -> None:
        count = len(listed_lines(self.cleaned_data.get("label", "")))
        if not count and "label" not in self.errors:
            self.add_error("label", "Say what should be done.")
        elif count > _MOST_AT_ONCE and not self.stored:
            self.add_error("label", f"These are {count:,} lines. Add at most {_MOST_AT_ONCE} at once.")

    def apply(self) -> str:
        typed = self.cleaned_data["label"]
        if self.stored:
            written = [(self.entry_for(self.stored), typed)]
        else:
            written = [(self._add(place), line) for place, line in enumerate(listed_lines(typed))]
        for element, label in written:
            put(element, label=label, description=self.cleaned_data["description"])
            if not self.errors:
                write_duties(self, self.document, element)
        if len(written) > 1:
            return f"Added {len(written)} recommendations"
        return f"{'Changed' if self.stored else 'Added'} {_named(written[0][0])}"

    def _add(self, place: int) -> Document:
        # Never an id that a deleted one had, or another lead's edit of that would be merged into this.
        return self.entry_for({"id": "R-" + short_hash(f"{self.cleaned_data['new_key']} {place}")})


def delete(study: Study, recommendation: Document, by: User) -> bool:
    """Delete a recommendation, and the line of the statements that it stands for. False if it is no longer as given."""
    with panels.locked(study.pk):
        now = register_of(study)
        if recommendation not in now.recommendations:
            return False

        def save(listed: list[Document], summary: str) -> None:
            put(now.document, recommendations=listed or None)
            revisions.edit(study, lambda _: now.document, by, summary, based_on=None)

        lines, entries = lines_by_id(now.statements.recommendations), now.document.get("recommendations", [])
        if line := lines.get(recommendation["id"]):
            # It becomes an entry first, so that History has a deletion to undo. So do repeats, whose keys would shift.
            if alike := [one for one in now.recommendations if lines.get(one["id"]) == line and one not in entries]:
                save(entries := now.in_order([*entries, *alike]), f"Entered {_named(recommendation)} in the register")
            left = tuple(one for one in lines.values() if one != line)
            statements.save(study, replace(now.statements, recommendations=left), by)
        save([one for one in entries if one != recommendation], f"Deleted {_named(recommendation)}")
    return True


def put_first(study: Study, recommendation: Document, by: User) -> bool:
    """Make a recommendation the first. False if it is no longer as given."""
    with panels.locked(study.pk):
        now = register_of(study)
        if recommendation in now.recommendations[1:]:
            moved = now.document | {
                "recommendations": sorted(now.recommendations, key=lambda one: one != recommendation)
            }
            revisions.edit(study, lambda _: moved, by, f"Put {_named(recommendation)} first", based_on=None)
        return recommendation in now.recommendations


def _named(recommendation: Document) -> str:
    return f"the recommendation “{clipped(name_of(recommendation), _LONGEST_NAME)}”"
