"""The expert's plain forms. The fields of a rating are in `answers` and `masses`."""

from collections.abc import Mapping
from typing import Any

from django import forms

from elicitation.models import Seat
from engine.study.profiles import ProfileScores, find_name

OTHER = "*other"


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

    def __init__(self, data: Mapping[str, Any] | None, seat: Seat, table: ProfileScores) -> None:
        super().__init__(data, initial={"years": None if seat.years is None else f"{seat.years:g}"})
        for key, scores in (("title", table.title), ("education", table.education)):
            field = self.fields[key]
            assert isinstance(field, forms.ChoiceField)
            field.choices = [("", "Choose…"), *((name, name) for name in scores), (OTHER, "Other")]
            given = getattr(seat, key)
            known = find_name(scores, given)
            self.initial.update({key: known} if known or not given else {key: OTHER, f"other_{key}": given})

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        for key in ("title", "education"):
            other = values.pop(f"other_{key}", "")
            if values.get(key) == OTHER:
                values[key] = other
                if not other:
                    self.add_error(f"other_{key}", f"Say what your {key} is.")
        return values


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
