"""The expert's plain forms. The fields of a rating are in `answers` and `masses`."""

from collections.abc import Mapping
from typing import Any

from django import forms

from elicitation.models import CalibrationQuestion, Seat
from engine.notation import read_quantity
from engine.study.profiles import ProfileScores, find_name

OTHER = "*other"
_QUANTILES = ("low", "best", "high")
_SMALLEST, _LARGEST = 1e-100, 1e100


def years_field(*, required: bool) -> forms.FloatField:
    return forms.FloatField(
        label="Years of experience",
        help_text="In this field of work, in all.",
        min_value=0,
        max_value=100,
        required=required,
        widget=forms.NumberInput(attrs={"class": "short", "step": "any"}),
    )


class ProfileForm(forms.Form):
    title = forms.ChoiceField(label="Title", help_text="The nearest to your present post.")
    other_title = forms.CharField(label="Your title", max_length=100, required=False)
    years = years_field(required=True)
    education = forms.ChoiceField(label="Highest education")
    other_education = forms.CharField(label="Your education", max_length=100, required=False)

    def __init__(self, data: Mapping[str, str] | None, seat: Seat, table: ProfileScores) -> None:
        super().__init__(data, initial={"years": None if seat.years is None else f"{seat.years:g}"})
        for key, scores in (("title", table.title), ("education", table.education)):
            field = self.fields[key]
            assert isinstance(field, forms.ChoiceField)
            field.choices = [("", "Choose…"), *((name, name) for name in scores), (OTHER, "Other")]
            given = getattr(seat, key)
            known = find_name(scores, given)
            self.initial.update({key: known} if known or not given else {key: OTHER, f"other_{key}": given})

    def clean(self) -> None:
        values = self.cleaned_data
        for key in ("title", "education"):
            other = values.pop(f"other_{key}", "")
            if values.get(key) == OTHER:
                values[key] = other
                if not other:
                    self.add_error(f"other_{key}", f"Say what your {key} is.")


class FreshLinksForm(forms.Form):
    email = forms.EmailField(
        label="Email",
        help_text="The address that you were invited at.",
        widget=forms.EmailInput(attrs={"autocomplete": "email"}),
    )


class ConsentForm(forms.Form):
    conflict = forms.CharField(
        label="Conflict of interest, if any",
        required=False,
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text="Such as a stake in the decision, or having designed what you are to judge.",
    )


class ErasureForm(forms.Form):
    confirmed = forms.BooleanField(
        label="I understand that this cannot be undone",
        error_messages={"required": "Nothing was erased. Tick the box to confirm."},
    )


class AmountField(forms.CharField):
    """A number of either sign, in the unit that a question names."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=40, **options)

    def clean(self, value: Any) -> float | None:
        if not (typed := super().clean(value)):
            return None
        # Where a question asks for a percentage, 5% would become 0.05.
        if "%" in typed:
            raise forms.ValidationError("Leave out the % sign, and write the number in the question's unit.")
        is_negative = typed[0] in "-−"
        try:
            size = read_quantity(typed[1:] if is_negative else typed)
        except ValueError as error:
            advice = "Write it like 1200 or 0.5, without a unit."
            raise forms.ValidationError(str(error).replace("Write it like 0.01, 1% or 1 in 100.", advice)) from None
        if size and not _SMALLEST <= size <= _LARGEST:
            raise forms.ValidationError(f"“{typed}” is too {'large' if size > 1 else 'small'}.")
        return -size if is_negative and size else size


class QuantilesForm(forms.Form):
    """An expert's three values for one calibration question.

    It keeps the question's wording for the page, which so never needs the row with the answer.
    """

    low = AmountField(label="Low value", help_text="1 chance in 20 that the truth is lower.", required=False)
    best = AmountField(label="Best guess", help_text="As likely too low as too high.", required=False)
    high = AmountField(label="High value", help_text="1 chance in 20 that the truth is higher.", required=False)
    passed = forms.BooleanField(label="I can't judge this", required=False)

    def __init__(self, data: Mapping[str, str] | None, question: CalibrationQuestion) -> None:
        super().__init__(data, prefix=f"q{question.pk}")
        self.title, self.description, self.is_positive = str(question), question.description, question.axis == "log"
        # A phone's keypad for decimals has no minus sign.
        if self.is_positive:
            for key in _QUANTILES:
                self.fields[key].widget.attrs["inputmode"] = "decimal"

    def clean(self) -> None:
        if self.errors:
            return
        values = {key: self.cleaned_data[key] for key in _QUANTILES}
        is_blank = all(value is None for value in values.values())
        if self.cleaned_data["passed"]:
            if not is_blank:
                self.add_error("passed", "Either clear the numbers, or take this tick off.")
        elif is_blank:
            self.add_error("passed", "Give three numbers, or tick this.")
        else:
            self._check(values)

    def _check(self, values: Mapping[str, float | None]) -> None:
        for key, value in values.items():
            if value is None:
                self.add_error(key, "Give this number too.")
            elif self.is_positive and value <= 0:
                self.add_error(key, "This must be above 0.")
        for lower, higher in (("low", "best"), ("best", "high")):
            below, above = values[lower], values[higher]
            if below is not None and above is not None and above <= below and higher not in self.errors:
                self.add_error(higher, f"This must be above your {str(self.fields[lower].label).lower()}.")

    @property
    def values(self) -> list[float] | None:
        return None if self.cleaned_data["passed"] else [self.cleaned_data[key] for key in _QUANTILES]
