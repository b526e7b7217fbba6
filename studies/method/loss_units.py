"""The units of loss: each one's name, limits, criterion lines and worth."""

import json
from collections.abc import Callable
from typing import NamedTuple

from django import forms
from django.http import QueryDict

from engine.notation import read_frequency
from engine.study import values
from engine.study.criteria import LossUnit
from engine.study.parts import Document
from engine.study.problems import Problem
from engine.study.schema import Study as StudyFile
from engine.study.units import PER_YEAR
from engine.study.values import folded
from presentation.loss_words import person_in, unit_in_words
from studies.editing.elements import put
from studies.editing.losses import entry_of, rename_unit, set_entry, spellings, spelt_as_in
from studies.forms.drafts import DraftForm
from studies.forms.fields import number_text, typed
from studies.forms.losses import read_amount
from studies.models import Revision

_VERDICTS = ("acceptable", "tolerable")
_OF_A_LINE = {"loss": "A loss of at least", "frequency": "May come this often a year", "slope": "Slope"}
_STEEPEST = 10


class Listed(NamedTuple):
    unit: str
    other_spellings: list[str]
    outcomes: int
    facts: list[tuple[str, str]]


def listed_units(document: Document, model: StudyFile) -> list[Listed]:
    """List the units that an outcome or an entry has, with what is said of each."""
    currency, found = model.appraisal.currency if model.appraisal else "", []
    entries = {folded(one.unit): one for one in model.loss_units}
    for name, (unit, *others) in spellings(document).items():
        count = sum(name in map(folded, outcome.all_losses) for outcome in model.outcomes)
        if count or others or name in entries:
            found.append(Listed(unit, others, count, list(unit_in_words(entries.get(name, LossUnit()), currency))))
    return found


class LossUnitForm(DraftForm):
    parameter = "unit"

    name = forms.CharField(help_text="A new name holds throughout the study. No number is converted.")
    join = forms.BooleanField(required=False, label="Add the two into one total")
    acceptable, tolerable = typed("Acceptable up to"), typed("Tolerable up to")
    lines_from = typed("Judge only losses of at least", "Smaller ones count as acceptable. Empty judges all.")
    worth = typed("Worth of one")
    disproportion = typed(
        "Disproportion", "How many times its benefit a measure may cost and still be worth taking. Empty is 1."
    )

    def __init__(self, data: QueryDict | None, revision: Revision, listed: Listed) -> None:
        super().__init__(data, revision, json.loads(revision.document))
        self.listed, self.unit, self.is_personal = listed, listed.unit, bool(person_in(listed.unit))
        entry = entry_of(self.document, self.unit)
        lines = entry.get("curve_limits", {})
        self._saved: dict[str, float | None] = {name: entry.get("limits", {}).get(name) for name in _VERDICTS}
        self._saved |= {"worth": entry.get("worth"), "lines_from": lines.get("from") or None}
        self._saved["disproportion"] = None if entry.get("disproportion") == 1 else entry.get("disproportion")
        for name in _VERDICTS:
            for key, label in _OF_A_LINE.items():
                self.fields[f"{name}_{key}"] = typed(label, **{"aria-label": f"{label}: {name} line"})
                self._saved[f"{name}_{key}"] = lines.get(name, {}).get(key)
        self.initial.update({name: number_text(value) for name, value in self._saved.items()}, name=self.unit)
        # An individual risk has no use for lines.
        self.has_lines = bool(lines) or not self.is_personal
        owners = (one for one in self.model.outcomes if folded(self.unit) in map(folded, one.all_losses))
        self.is_yearly = any(self.model.unit_of(one) for one in owners)
        self.currency = self.model.appraisal.currency if self.model.appraisal else ""
        self.fields["worth"].help_text = self._about_worth()

    def _about_worth(self) -> str:
        if self.currency and folded(self.unit) == folded(self.currency):
            return "This is the study's currency, so empty is 1."
        twice = " If deaths have a worth, one here counts the same death twice." * self.is_personal
        currency = self.currency or "the currency of the Measures page"
        return f"What preventing one is worth, in {currency}. Empty gives it no worth.{twice}"

    @property
    def title(self) -> str:
        return self.unit

    @property
    def lines(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(name, [self[f"{name}_{key}"] for key in _OF_A_LINE]) for name in _VERDICTS]

    def apply(self) -> str:
        entry: Document = {}
        limits = {name: limit for name in _VERDICTS if (limit := self._number(name)) is not None}
        lines: Document = {name: line for name in _VERDICTS if (line := self._line(name))}
        if (start := self._number("lines_from")) and not lines and not self.errors:
            self.add_error("lines_from", "This goes with a line. Give one, or leave this empty.")
        put(entry, worth=self._number("worth"), disproportion=self._number("disproportion"), limits=limits)
        put(entry, curve_limits=lines and lines | {"from": start or 0.0})
        if "disproportion" in self.changed_data and entry.get("disproportion", 1) < 1:
            self.add_error("disproportion", "Give 1 or more. Less would reject a measure that pays for itself.")
        if self._saved.keys() & set(self.changed_data):
            set_entry(self.document, entry_of(self.document, self.unit).get("unit", self.unit), entry)
        name = self._renamed()
        if name != self.unit:
            return f"Renamed the unit of loss “{self.unit}” to “{name}”"
        return f"Changed the unit of loss “{name}”"

    def _renamed(self) -> str:
        try:
            name = " ".join(values.text(self.cleaned_data["name"]).split())
        except ValueError as error:
            self.add_error("name", f"It {error}")
            return self.unit
        if folded(name) != folded(self.unit) and folded(name) in spellings(self.document):
            name = spelt_as_in(self.document, name)
            if entry_of(self.document, name) and entry_of(self.document, self.unit):
                self.add_error("name", f"“{name}” has limits or a worth too. Empty those of one of the two first.")
            elif not self.cleaned_data["join"]:
                self.add_error("join", f"The study has “{name}” already. Tick this if one of each is the same loss.")
        try:
            rename_unit(self.document, self.unit, name)
        except ValueError as error:
            self.add_error("name", str(error))
        return name

    def _line(self, name: str) -> Document:
        if not any(self.cleaned_data[f"{name}_{key}"] for key in _OF_A_LINE):
            return {}
        line = {
            "loss": self._number(f"{name}_loss"),
            "frequency": self._number(f"{name}_frequency", _read_yearly),
        }
        for key in (key for key, value in line.items() if not value and f"{name}_{key}" not in self.errors):
            self.add_error(f"{name}_{key}", "Give a number above 0, or leave the whole line empty.")
        if (slope := self._number(f"{name}_slope")) and slope > _STEEPEST:
            self.add_error(f"{name}_slope", f"Give a number from 0 to {_STEEPEST}.")
        return line | {"slope": 1.0 if slope is None else slope}

    def _number(self, name: str, read: Callable[[str], float] = read_amount) -> float | None:
        if name not in self.changed_data:
            return self._saved[name]
        text = self.cleaned_data[name]
        if name.endswith("_slope") and text.startswith(("-", "−")):
            self.add_error(name, "Give it without its sign: a line always falls.")
            return None
        try:
            return read(text) if text else None
        except ValueError as error:
            self.add_error(name, str(error))
            return None

    def field_for(self, problem: Problem) -> str | None:
        return "acceptable" if problem.where.endswith(".limits.acceptable") else None

    def in_words(self, problem: Problem) -> str:
        return "The acceptable limit is the lower of the two." if self.field_for(problem) else super().in_words(problem)

    def check(self, changed: StudyFile, problems: list[Problem]) -> None:
        for problem in (one for one in problems if one not in self.problems):
            if problem.where.endswith(".curve_limits.acceptable"):
                self.add_error("acceptable_frequency", "The acceptable line is the lower of the two.")
            elif problem.code == "not-yearly":
                fault = "Limits and a worth go by the year, but an outcome with this loss is not counted by time."
                self.add_error(None, f"{fault} Give its initiating event a frequency per year first.")


def _read_yearly(text: str) -> float:
    frequency = read_frequency(text, PER_YEAR)
    try:
        return values.number(frequency)
    except ValueError as error:
        raise ValueError(f"“{text}” {error}") from None
