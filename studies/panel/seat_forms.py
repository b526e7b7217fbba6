"""Adding, changing and excluding an expert's seat."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.db.models import QuerySet

from elicitation.forms import years_field
from elicitation.models import Invitation, Question, Seat
from elicitation.seats import active_seats
from engine.study.profiles import find_name
from engine.study.schema import Method

_NEVER_MAILED = (Invitation.Delivery.COPIED, Invitation.Delivery.FAILED)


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
    end_links = forms.BooleanField(label="End the links that were mailed to the former address", required=False)
    field_order = ["name", "email", "end_links", "title", "years", "education", "weight", "reliability"]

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
        mailed = seat.invitations.filter(revoked_at=None).exclude(delivery__in=_NEVER_MAILED)
        new_address = (data or {}).get("email", seat.email).strip().lower()
        if new_address in (seat.email, (data or {}).get("initial-email")) or not mailed.exists():
            del self.fields["end_links"]
        else:
            fault = f"The links mailed to {seat.email} will stop working, also where one is open. Tick this to go on."
            self.fields["end_links"].required = True
            self.fields["end_links"].error_messages["required"] = fault
        self.order_fields(self.field_order)
        # The page sends back what it showed, so that saving a name does not wipe a profile given in the meantime.
        for field in self.fields.values():
            field.show_hidden_initial = True

    def changes(self) -> dict[str, Any]:
        """For a title that the table does not list, the expert's own words stay beside what they count as."""
        changed = [key for key in self.changed_data if key != "end_links"]
        return {f"{key}_counts_as" if key in self.unlisted else key: self.cleaned_data[key] for key in changed}


class ExclusionForm(forms.Form):
    reason = forms.CharField(
        label="Reason for excluding",
        max_length=1000,
        widget=forms.Textarea(attrs={"rows": 2}),
        error_messages={"required": "Say why. A reviewer will ask."},
    )
