"""The forms that weigh experts: comparisons in pairs, and questions with known answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import QueryDict

from elicitation import calibration
from elicitation.forms import AmountField
from elicitation.models import CalibrationQuestion, Panel, Seat
from elicitation.panels import Changes, ratio_of
from studies.panel.pairs import Pair, name_of

RATIOS = (*map(float, range(9, 0, -1)), *(1 / n for n in range(2, 10)))


@dataclass(frozen=True)
class Cell:
    field: forms.BoundField
    options: list[tuple[str, str, bool]]  # the value, its words, and whether it is chosen


class ComparisonsForm(forms.Form):
    """One choice for each of these pairs of seats."""

    def __init__(self, data: QueryDict | None, panel: Panel, pairs: Sequence[Pair]) -> None:
        super().__init__(data)
        self.pairs = {name_of(pair): pair for pair in pairs}
        self.offered: dict[str, list[tuple[str, str]]] = {}
        for name, (first, second) in self.pairs.items():
            stored = ratio_of(panel.comparisons, first.code, second.code)
            ratios = sorted({*RATIOS, *([float(stored)] if stored else [])}, reverse=True)
            self.offered[name] = [("", "–"), *((repr(ratio), as_fraction(ratio)) for ratio in ratios)]
            self.fields[name] = forms.ChoiceField(
                label=f"{first} against {second}",
                choices=self.offered[name],
                required=False,
                initial=repr(float(stored)) if stored else "",
                error_messages={"invalid_choice": "Choose again."},
            )

    def changes(self) -> Changes:
        """Give the valid choices that were posted, with None for a dash."""
        rows: dict[str, dict[str, float | None]] = {}
        for name, (first, second) in self.pairs.items():
            if self._is_chosen(name) and name not in self.errors:
                value = self.cleaned_data[name]
                rows.setdefault(first.code, {})[second.code] = float(value) if value else None
        return rows

    def _is_chosen(self, name: str) -> bool:
        """Tell whether the posted page had this pair, and it differs from what that page says it first showed.

        A pair is on the pages of both its experts, and one left as it was must not undo what the other saved.
        """
        return name in self.data and self.data[name] != self.data.get(f"initial-{name}")

    def matrix(self, seats: Sequence[Seat]) -> list[tuple[Seat, list[Cell | None]]]:
        """Lay out the half above the diagonal, since the other half follows from it."""
        cells = {cell.field.name: cell for cell in self.cells}
        return [(row, [cells.get(name_of((row, column))) for column in seats[1:]]) for row in seats[:-1]]

    @property
    def cells(self) -> list[Cell]:
        return [self._cell(field) for field in self]

    def _cell(self, field: forms.BoundField) -> Cell:
        chosen = field.value() if self._is_chosen(field.name) else field.initial
        return Cell(field, [(value, words, value == chosen) for value, words in self.offered[field.name]])


def as_fraction(ratio: float) -> str:
    return f"{ratio:.3g}" if ratio >= 1 else f"1/{1 / ratio:.3g}"


_FIELDS = ("label", "description", "answer", "axis", "source")


class CalibrationQuestionForm(forms.Form):
    label = forms.CharField(
        label="Question",
        help_text="Say the unit, as in “How many hours did the last shutdown take?”",
        max_length=500,
    )
    description = forms.CharField(
        label="Background",
        help_text="Optional. Experts read this too, so keep the answer out of it.",
        max_length=5000,
        required=False,
        widget=forms.Textarea(attrs={"rows": 2}),
    )
    answer = AmountField(label="Known answer", help_text="In that unit. It is never sent to an expert.")
    axis = forms.ChoiceField(
        label="Axis",
        help_text="Logarithmic suits rates, and whatever may be out by a factor of ten.",
        choices=[("linear", "Linear"), ("log", "Logarithmic: above 0 only")],
    )
    source = forms.CharField(
        label="Source of the answer", help_text="Optional. Experts do not see it.", max_length=1000, required=False
    )
    ask_again = forms.BooleanField(label="Set their answers aside, and ask again", required=False)

    def __init__(self, data: QueryDict | None, question: CalibrationQuestion | None = None) -> None:
        initial = {key: getattr(question, key) for key in _FIELDS} if question else {}
        super().__init__(
            data, initial=initial | ({"answer": repr(question.answer).removesuffix(".0")} if question else {})
        )
        self.question = question
        # A file's question may have only an id, and its answer must be correctable without rewording it.
        self.fields["label"].required = not question or bool(question.label)

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("axis") == "log" and values.get("answer", 1) <= 0:
            self.add_error("answer", "On a logarithmic axis, the answer must be above 0.")
        if self.question and not self.errors:
            for key in ("label", "description"):
                # A browser sends other line breaks and spaces than a file had.
                if values[key].split() == getattr(self.question, key).split():
                    values[key] = getattr(self.question, key)
            if (reason := self._why_asked_again(self.question)) and not values["ask_again"]:
                self.add_error("ask_again", f"{reason} Tick this to go on.")

    def _why_asked_again(self, question: CalibrationQuestion) -> str:
        values = self.cleaned_data
        if not any(question.pk in given for given in calibration.latest_quantiles(question.panel).values()):
            return ""
        if (values["label"], values["description"]) != (question.label, question.description):
            return "Experts have answered the former wording, and their numbers may not fit the new one."
        if values["axis"] == "log" and not calibration.fits_log_axis(question):
            return "An expert gave a value of 0 or less, which a logarithmic axis cannot hold."
        return ""

    @property
    def values(self) -> dict[str, Any]:
        return {key: self.cleaned_data[key] for key in _FIELDS}
