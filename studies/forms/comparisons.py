from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from django import forms

from elicitation.models import Panel, Seat


class ComparisonsForm(forms.Form):
    """One choice for each pair of seats."""

    def __init__(self, data: Mapping[str, Any] | None, panel: Panel, seats: Sequence[Seat]) -> None:
        super().__init__(data)
        for first, second in combinations(seats, 2):
            stored = panel.comparisons.get(first.code, {}).get(second.code)
            if reverse := panel.comparisons.get(second.code, {}).get(first.code):
                stored = 1 / reverse
            ratios = {*map(float, range(1, 10)), *(1 / n for n in range(2, 10)), *([stored] if stored else [])}
            choices = [(repr(ratio), _comparison(first, second, ratio)) for ratio in sorted(ratios, reverse=True)]
            self.fields[f"{first.code}-{second.code}"] = forms.ChoiceField(
                label=f"{first} against {second}",
                choices=[("", "Not compared"), *choices],
                required=False,
                initial=repr(float(stored)) if stored else "",
            )

    def comparisons(self) -> dict[str, dict[str, float]]:
        rows: dict[str, dict[str, float]] = {}
        for pair, ratio in self.cleaned_data.items():
            first, second = pair.split("-")
            if ratio:
                rows.setdefault(first, {})[second] = float(ratio)
        return rows


def _comparison(first: Seat, second: Seat, ratio: float) -> str:
    if ratio == 1:
        return "They count the same"
    return f"{(first if ratio > 1 else second).code} counts {max(ratio, 1 / ratio):.3g} times as much"
