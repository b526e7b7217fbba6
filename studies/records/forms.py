"""Records as leads give them: one at a time in a form, with the event's prior weight, or many in a table."""

from dataclasses import dataclass
from typing import Any

from django import forms

from engine.formats.sheets.cells import Faults, Place
from engine.formats.tables.reading import Upload
from engine.formats.tables.records import as_iso, read_records
from engine.notation import period_of
from engine.study import values
from engine.study.events import Event, read_date
from engine.study.parts import Document
from engine.study.problems import StudyError, refusal, shown
from engine.study.schema import Study as StudyFile
from studies.editing.records import MOST_AT_ONCE, Entry, Fault, read_entry
from studies.forms.uploads import TableForm
from studies.uploads import read_upload


def measure_of(event: Event) -> str:
    """Name what the event's records are counted in."""
    if not event.is_frequency:
        return "demands"
    period = period_of(event.unit or "")
    return f"{period}s" if period else "units of exposure"


def _number(label: str = "") -> forms.CharField:
    return forms.CharField(label=label, widget=forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"}))


def _typed(value: Any) -> Any:
    return repr(value).removesuffix(".0") if isinstance(value, float) else value


class WeightForm(forms.Form):
    # It shares a form with the record, and either may be sent without the other.
    use_required_attribute = False
    prior_weight = _number()

    def __init__(self, event: Event, data: Any = None, *, may_clear: bool = False) -> None:
        super().__init__(data, initial={"prior_weight": _typed(event.prior_weight)})
        field, measure = self.fields["prior_weight"], measure_of(event)
        # So that a weight left as it was shown does not overwrite one that another lead has set since.
        field.show_hidden_initial = True
        field.required = not may_clear
        field.error_messages["required"] = (
            "Give a prior weight. It decides how much a record counts, so there is no default."
        )
        field.label = f"Prior weight, in {measure}"
        field.help_text = (
            f"How many {measure} the event's own value is worth. With 10, records of 10 {measure} move it half way "
            "to what they show. With 0, only the records count."
        )

    def clean_prior_weight(self) -> float | None:
        if not (typed := self.cleaned_data["prior_weight"]):
            return None
        try:
            return values.number_within(0)(typed)
        except ValueError as error:
            raise forms.ValidationError(f"“{shown(typed)}” {error}") from None


class RecordForm(forms.Form):
    use_required_attribute = False
    count = _number("Failures")
    out_of = _number("Demands")
    date = forms.CharField(label="Date (optional)", help_text="Such as 2024-03-01.", required=False)
    source = forms.CharField(label="Source (optional)", required=False)

    def __init__(self, event: Event, data: Any = None, record: Document | None = None) -> None:
        super().__init__(data, initial={key: _typed(value) for key, value in (record or {}).items()})
        self._fixed = {"event": event.id, "id": (record or {}).get("id")}
        self.entry: Entry | None = None
        self.fields["count"].help_text = "0 is evidence too."
        if event.is_frequency:
            self.fields["count"].label, self.fields["out_of"].label = "Occurrences", f"Exposure, in {measure_of(event)}"
            self.fields["out_of"].help_text = f"The frequency is {event.unit}."

    def clean_date(self) -> str:
        typed: str = self.cleaned_data["date"]
        try:
            return typed and read_date(as_iso(typed))
        except ValueError as error:
            raise forms.ValidationError(f"“{shown(typed)}” {error}") from None

    def clean(self) -> None:
        faults: list[Fault] = []
        self.entry = read_entry(self.cleaned_data | self._fixed, 0, faults)
        self.show([fault for fault in faults if fault.key not in self.errors])

    def show(self, faults: list[Fault]) -> None:
        for fault in faults:
            self.add_error(fault.key if fault.key in self.fields else None, fault.message)


class ImportForm(TableForm):
    """The form for a table of records, which needs no choice of table or of what its numbers are."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        del self.fields["table"], self.fields["numbers"]


@dataclass
class Table:
    entries: list[Entry]
    # For each entry, where each of its keys is or would be.
    places: list[dict[str, Place]]
    unread_columns: list[str]

    def refusal(self, faults: list[Fault]) -> StudyError:
        """Make an error that names the cell of each fault."""
        named = Faults()
        for fault in faults:
            places = self.places[fault.position]
            named.add(places.get(fault.key) or min(places.values()), fault.message)
        return StudyError(named.problems)


def read_table(upload: Upload, file: StudyFile, event: str) -> Table:
    """Read the entries, for `event` if no column names one. Raises Undecided, or StudyError with each cell's fault."""
    labels = {one.id: one.label for one in file.events}
    rows, unread_columns = read_upload(read_records, upload, labels, event, MOST_AT_ONCE, size=len(upload.content))
    table, faults = Table([], [], unread_columns), Faults()
    for row in rows:
        own: list[Fault] = []
        if not row.faults and (entry := read_entry(row.values, 0, own)):
            table.entries.append(entry)
            table.places.append(row.places)
        for place, message in row.faults + [(row.places.get(one.key, row.start), one.message) for one in own]:
            faults.add(place, message)
    faults.refuse_if_any()
    if not table.entries:
        raise refusal("no-rows", "There are no records below the header.")
    return table
