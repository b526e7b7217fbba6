"""Comparing experts in pairs, to weigh them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from django import forms

from elicitation.models import Panel, Seat

RATIOS = (*map(float, range(9, 0, -1)), *(1 / n for n in range(2, 10)))


@dataclass(frozen=True)
class Cell:
    field: forms.BoundField
    options: list[tuple[str, str, bool]]  # the value, its words, and whether it is chosen


class ComparisonsForm(forms.Form):
    """One choice for each pair of seats."""

    def __init__(self, data: Mapping[str, Any] | None, panel: Panel, seats: Sequence[Seat]) -> None:
        super().__init__(data)
        self.seats = seats
        self.offered: dict[str, list[tuple[str, str]]] = {}
        for first, second in combinations(seats, 2):
            stored = panel.comparisons.get(first.code, {}).get(second.code)
            if reverse := panel.comparisons.get(second.code, {}).get(first.code):
                stored = 1 / reverse
            ratios = sorted({*RATIOS, *([float(stored)] if stored else [])}, reverse=True)
            name = f"{first.code}-{second.code}"
            self.offered[name] = [("", "–"), *((repr(ratio), as_fraction(ratio)) for ratio in ratios)]
            self.fields[name] = forms.ChoiceField(
                label=f"{first} against {second}",
                choices=self.offered[name],
                required=False,
                initial=repr(float(stored)) if stored else "",
                error_messages={"invalid_choice": "Choose again."},
            )

    def posted_pairs(self) -> dict[str, dict[str, float | None]]:
        """The pairs that the posted page had, with None for a dash. A seat may have come since it was opened."""
        rows: dict[str, dict[str, float | None]] = {}
        for name, value in self.cleaned_data.items():
            if name in self.data:
                first, second = name.split("-")
                rows.setdefault(first, {})[second] = float(value) if value else None
        return rows

    def comparisons(self) -> dict[str, dict[str, float]]:
        """As the page shows them: those posted, or else those saved."""
        rows: dict[str, dict[str, float]] = {}
        for field in self:
            first, second = field.name.split("-")
            if (value := self._shown(field)) and not field.errors:
                rows.setdefault(first, {})[second] = float(value)
        return rows

    def _shown(self, field: forms.BoundField) -> str:
        return str((field.value() if field.name in self.data else field.initial) or "")

    @property
    def matrix(self) -> list[tuple[Seat, list[Cell | None]]]:
        """The half above the diagonal, since the other half follows from it."""
        return [
            (row, [self._cell(f"{row.code}-{column.code}") for column in self.seats[1:]]) for row in self.seats[:-1]
        ]

    def _cell(self, name: str) -> Cell | None:
        if name not in self.fields:
            return None
        chosen = self._shown(self[name])
        return Cell(self[name], [(value, words, value == chosen) for value, words in self.offered[name]])


def as_fraction(ratio: float) -> str:
    return f"{ratio:.3g}" if ratio >= 1 else f"1/{1 / ratio:.3g}"
