"""Adding, changing and excluding an expert's seat."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.db.models import QuerySet

from elicitation.forms import years_field
from elicitation.models import Question, Seat
from elicitation.seats import active_seats
from engine.study.profiles import find_name
from engine.study.schema import Method


class NewSeatForm(forms.Form):
    name = forms.CharField(max_length=200, required=False)
    email = forms.EmailField(required=False, max_length=254)

    def __init__(self, data: Mapping[str, Any] | None, others: QuerySet[Seat], **options: Any) -> None:
        super().__init__(data, **options)
        self.others = others

    def clean_email(self) -> str:
        email = str(self.cleaned_data["email"]).lower()
        if email and (holder := self.others.filter(email=email).first()):
            raise forms.ValidationError(f"{holder} has this address already. One person would count twice.")
        return email


class SeatForm(NewSeatForm):
    years = years_field(required=False)
    weight = forms.FloatField(
        required=False,
        min_value=0,
        max_value=1e9,
        help_text="In any unit: weights are scaled to sum to 1.",
        widget=forms.NumberInput(attrs={"class": "short", "step": "any"}),
    )
    reliability = forms.FloatField(
        required=False,
        min_value=0,
        max_value=1,
        help_text="For belief masses only. At 0.8, a fifth of what they say becomes “don't know”. Empty means 1.",
        widget=forms.NumberInput(attrs={"class": "short", "step": "any"}),
    )
    field_order = ["name", "email", "title", "years", "education", "weight", "reliability"]

    def __init__(self, data: Mapping[str, Any] | None, seat: Seat, method: Method) -> None:
        given_numbers = {key: getattr(seat, key) for key in ("years", "weight", "reliability")}
        numbers = {key: f"{value:.15g}" for key, value in given_numbers.items() if value is not None}
        others = active_seats(seat.panel).exclude(pk=seat.pk)
        super().__init__(data, others, initial={"name": seat.name, "email": seat.email, **numbers})
        self.unlisted: set[str] = set()
        table = method.score_table
        for key, scores in (("title", table.title), ("education", table.education)):
            given = getattr(seat, key)
            if given and not find_name(scores, given):
                self.unlisted.add(key)
            self.fields[key] = forms.ChoiceField(
                label=f"The {key} “{given}” counts as" if key in self.unlisted else key.capitalize(),
                required=False,
                choices=[("", "Not set"), *((name, f"{name} (score {score:g})") for name, score in scores.items())],
            )
            self.initial[key] = find_name(scores, getattr(seat, f"{key}_counts_as") if key in self.unlisted else given)
        if method.weighting != "given":
            del self.fields["weight"]
        if seat.reliability is None and not seat.panel.questions.filter(kind=Question.Kind.MASSES).exists():
            del self.fields["reliability"]
        self.order_fields(self.field_order)
        # The page sends back what it showed, so that saving a name does not wipe a profile given in the meantime.
        for field in self.fields.values():
            field.show_hidden_initial = True

    def changes(self) -> dict[str, Any]:
        """For a title that the table does not list, the expert's own words stay beside what they count as."""
        return {
            f"{key}_counts_as" if key in self.unlisted else key: self.cleaned_data[key] for key in self.changed_data
        }


class ExclusionForm(forms.Form):
    reason = forms.CharField(
        label="Reason for excluding",
        max_length=1000,
        widget=forms.Textarea(attrs={"rows": 2}),
        error_messages={"required": "Say why. A reviewer will ask."},
    )
