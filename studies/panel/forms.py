"""The forms of seats and of rounds."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.conf import settings
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone

from elicitation.forms import years_field
from elicitation.models import Invitation, Question, Round, Seat
from elicitation.seat_status import Progress
from elicitation.seats import active_seats
from engine.study import limits
from engine.study.problems import listed
from engine.study.profiles import find_name
from engine.study.schema import Method

_NEVER_MAILED = (Invitation.Delivery.COPIED, Invitation.Delivery.FAILED)


class NewSeatForm(forms.Form):
    name = forms.CharField(max_length=200, required=False)
    email = forms.EmailField(required=False, max_length=254)

    def __init__(self, data: QueryDict | None, others: QuerySet[Seat], **options: Any) -> None:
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
        widget=forms.NumberInput(attrs={"class": "short", "step": "any"}),
    )
    end_links = forms.BooleanField(label="End the links that were mailed to the former address", required=False)
    field_order = ["name", "email", "end_links", "title", "years", "education", "weight", "reliability"]

    def __init__(self, data: QueryDict | None, seat: Seat, method: Method) -> None:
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
        else:
            averaged = method.combination == "average"
            effect = "their weight is a fifth less" if averaged else "a fifth of what they say becomes “don't know”"
            self.fields["reliability"].help_text = f"For belief masses only. At 0.8, {effect}. Empty means 1."
        mailed = seat.invitations.filter(revoked_at=None).exclude(delivery__in=_NEVER_MAILED)
        new_address = self.data.get("email", seat.email).strip().lower()
        if new_address in (seat.email, self.data.get("initial-email")) or not mailed.exists():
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
        """Give the fields that the lead changed. An unlisted title stays, and what it counts as is set beside it."""
        changed = [key for key in self.changed_data if key != "end_links"]
        return {f"{key}_counts_as" if key in self.unlisted else key: self.cleaned_data[key] for key in changed}


class ExclusionForm(forms.Form):
    reason = forms.CharField(
        label="Reason for excluding",
        max_length=1000,
        widget=forms.Textarea(attrs={"rows": 2}),
        error_messages={"required": "Say why. A reviewer will ask."},
    )


LONGEST_BRIEFING = 10_000
_MOST_BOXES = 1000


def refuse_past(deadline: date) -> None:
    if deadline < timezone.localdate():
        raise forms.ValidationError("That day has passed. Choose today or a later one.", code="past")


class QuorumForm(forms.Form):
    quorum = forms.IntegerField(
        min_value=0, max_value=limits.EXPERTS, widget=forms.NumberInput(attrs={"class": "short"})
    )


class _ClosingForm(forms.Form):
    """A form that can close the round, on a page that says whom that cuts off."""

    # The codes of the seats whose unsubmitted answers the page told of.
    told = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: QueryDict | None, progress: Sequence[Progress], initial: dict[str, Any]) -> None:
        self.drafting = [one for one in progress if one.drafted]
        self.awaited = [one.status for one in progress if one.status.owes_answers]
        self.unweighed = [one.status for one in progress if one.status.is_unweighed]
        told = " ".join(one.status.seat.code for one in self.drafting)
        known = data.get("told", "").split() if data else []
        self.untold = [str(one.status.seat) for one in self.drafting if one.status.seat.code not in known]
        if data is not None:
            # A page that comes back tells of those who are drafting now.
            data = data.copy()
            data["told"] = told
        super().__init__(data, initial=initial | {"told": told})

    def refuse_if_untold(self) -> None:
        if self.untold:
            who = listed(self.untold, most=8)
            self.add_error(None, f"Nothing was closed, since {who} began to answer meanwhile. Check, and press again.")


class CloseRoundForm(_ClosingForm):
    round = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def clean(self) -> None:
        self.refuse_if_untold()


class OpenRoundForm(_ClosingForm):
    follows = forms.IntegerField(required=False, widget=forms.HiddenInput)
    close_first = forms.BooleanField(required=False)
    deadline = forms.DateField(
        required=False,
        validators=[refuse_past],
        widget=forms.DateInput(attrs={"type": "date"}),
        help_text="Optional. Experts are told this day. Late answers are taken until you close the round.",
    )
    briefing = forms.CharField(
        required=False,
        max_length=LONGEST_BRIEFING,
        widget=forms.Textarea(attrs={"rows": 4}),
        help_text="Optional. It stands above the questions, and in the mail.",
    )
    scope = forms.ChoiceField(
        label="What to ask",
        required=False,
        widget=forms.RadioSelect,
        choices={
            "all": "All questions",
            "chosen": "The same chosen questions for all",
            "each": "A set for each expert",
        },
    )
    send_mail = forms.BooleanField(label="Email everyone who is asked", required=False, initial=True)

    def __init__(
        self,
        data: QueryDict | None,
        round: Round,
        questions: Sequence[Question],
        progress: Sequence[Progress],
        chosen: Sequence[str],
        has_answers: bool,
    ) -> None:
        initial = {"scope": "chosen" if chosen else "all", "events": chosen, "follows": round.number}
        super().__init__(data, progress, initial)
        self.initial["close_first"] = bool(chosen) and not self.drafting
        self.round, self.seats = round, [one.status.seat for one in progress]
        choices = [(question.event_key, str(question)) for question in questions]
        self.box_count = len(self.seats) * len(choices)
        self.fields["events"] = _choice_of_questions("Questions", choices)
        for seat in self.seats:
            self.fields[seat.code] = _choice_of_questions(f"Questions for {seat}", choices)
            self.initial[seat.code] = chosen
        closing = self.fields["close_first"]
        closing.label = f"Close round {round.number} first"
        closing.help_text = f"Round {round.number + 1} then shows each expert what the others answered."
        if not round.opened_by_id:
            closing.help_text += " Otherwise round 1 goes on, with the answers that it has."
        if round.closed_at or not (round.opened_by_id or has_answers):
            del self.fields["close_first"]
        if not settings.MAIL_CONFIGURED:
            del self.fields["send_mail"]

    @property
    def has_many_boxes(self) -> bool:
        """Whether the sets for each expert are too large to send to a lead who has not asked for them."""
        return self.box_count > _MOST_BOXES and self.data.get("scope") != "each"

    def seat_fields(self) -> list[forms.BoundField]:
        return [self[seat.code] for seat in self.seats]

    def clean(self) -> None:
        values, round = self.cleaned_data, self.round
        if values.get("follows") not in (None, round.number):
            self.add_error(None, f"{round} was opened in the meantime. Look at the Rounds page first.")
        elif round.opened_by_id and not round.closed_at and not values.get("close_first"):
            self.add_error("close_first", f"{round} is still open, and only one round can be. Tick this to go on.")
        elif values.get("close_first"):
            self.refuse_if_untold()
        if values.get("scope") == "chosen" and values.get("events") == []:
            self.add_error("events", "Choose at least one question.")
        if values.get("scope") == "each" and not any(values.get(seat.code) for seat in self.seats):
            self.add_error("scope", "Choose at least one question for one expert.")

    def assignments(self) -> dict[str, list[str]]:
        values = self.cleaned_data
        if values["scope"] == "each":
            return {seat.code: values[seat.code] for seat in self.seats}
        return {"": values["events"]} if values["scope"] == "chosen" else {}


def _choice_of_questions(label: str, choices: list[tuple[str, str]]) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(label=label, choices=choices, required=False, widget=forms.CheckboxSelectMultiple)
