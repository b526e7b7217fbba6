"""The form of a common-cause group. Its fields follow the members that it has at the moment."""

import math

from django import forms

from engine.notation import read_quantity
from engine.study import limits
from engine.study.common_causes import shares_of
from engine.study.events import ANSWER_KEYS, Event
from engine.study.parts import Document
from engine.study.problems import Problem
from engine.study.schema import CAUSE_MODELS, CommonCause
from engine.study.schema import Study as StudyFile
from engine.study.sources import value_in_words
from studies.documents import CAUSES
from studies.editing import causes
from studies.editing.elements import Found
from studies.editing.saving import place_of
from studies.editor.forms.base import NAMING
from studies.editor.forms.set_aside import SetAsideForm
from studies.forms.fields import choice, element_choice, is_frequency, number_text, typed

_MEANINGS = {
    "beta": "A member fails alone, or all fail together.",
    "mgl": "Any number can fail together. Each factor is the chance that a failure spreads further.",
    "alpha": "Any number can fail together. Each factor is the share of failure events of that size.",
}
_CHOOSE_GIVER = "Choose the member whose value they all take."
_GREEK = "βγδεζηθικ"


def factor_names(model: str, count: int) -> list[tuple[str, str]]:
    """List the symbol and the meaning of each factor, for a group with this many members.

    >>> [[symbol for symbol, _ in factor_names(model, 3)] for model in CAUSE_MODELS]
    [['β'], ['β', 'γ'], ['α1', 'α2', 'α3']]
    """
    if model == "beta":
        return [("β", "The share of a member's failures in which all fail. Such as 0.1 or 10%.")]
    if model == "alpha":
        among = "The share of failure events in which exactly"
        return [(f"α{size}", f"{among} {size} fail{'s' * (size == 1)}.") for size in range(1, count + 1)]
    return [(letter, _spreading(size)) for letter, size in zip(_GREEK, range(2, count + 1), strict=False)]


def _spreading(size: int) -> str:
    among = "a member's failures" if size == 2 else f"those with {size - 1} or more"
    return f"The share of {among} in which {size} or more fail."


class CauseForm(SetAsideForm):
    section, stem, parameter = CAUSES, "CCF", "cause"
    own_keys = ("model",)
    preview_template = "cause"
    layout = (*NAMING, ("", "cause.html"), ("", "ask_again.html"))

    # `model` is the study's.
    kind = forms.ChoiceField(label="Model", choices=list(CAUSE_MODELS.items()))

    @property
    def used_by(self) -> list[Found]:
        return []

    def blank(self) -> Document:
        return {"model": "beta", "members": [], "factors": []}

    def fill(self, element: Document) -> None:
        self.fields["id"].help_text = "Short, with no spaces. Cut sets name the group by it."
        self.saved_members: list[str] = list(element["members"])
        self._fill_members()
        self.initial["kind"] = element["model"]
        self.chosen_kind: str = self["kind"].value() if self["kind"].value() in CAUSE_MODELS else element["model"]
        self.meanings = [(kind, CAUSE_MODELS[kind], meaning) for kind, meaning in _MEANINGS.items()]
        # Each model has fields of its own, since a factor of one means something else in another.
        self.factor_keys = []
        self.is_too_large = self.chosen_kind != "beta" and len(self.members) > limits.CAUSE_MEMBERS
        count = min(max(len(self.members), 2), limits.CAUSE_MEMBERS)
        for position, (symbol, meaning) in enumerate(factor_names(self.chosen_kind, count)):
            self.factor_keys.append(f"{self.chosen_kind}-{position}")
            self.fields[self.factor_keys[-1]] = typed(symbol, meaning)
        saved = {f"{element['model']}-{n}": number_text(factor) for n, factor in enumerate(element["factors"])}
        self.initial.update(saved)
        if self.is_bound:
            self.show_as_sent({key: text for key, text in saved.items() if key not in self.data})

    def _fill_members(self) -> None:
        taken = self.model.cause_of.keys() - self.saved_members
        free = {
            one.id: one
            for one in self.known.values()
            if one.section == "events" and not is_frequency(one) and one.id not in taken
        }
        ticked = self.data.getlist("members") if self.is_bound else self.saved_members
        self.members = [name for name in dict.fromkeys(ticked) if name in free]
        offered = [one for one in free.values() if one.id not in self.members]
        self.fields["joining"] = element_choice("Add a member", offered, "An event that is in no other group.")
        if joining := self._joining():
            self.members.append(joining)
            self.fields["joining"] = element_choice("Add a member", (one for one in offered if one.id != joining))
            self.show_as_sent({"joining": ""})
        givers = {name: f"That of “{self.known[name].name}”" for name in self.members}
        hint = "With one value for all, the panel rates the group once."
        self.fields["giver"] = choice("Their value", {"": "Each has its own, all equal", **givers}, hint)
        self.initial["giver"] = causes.giver_among(causes.events_named(self.document, self.saved_members))
        if self.is_bound and self.data.get("giver") == self.initial["giver"] and self.initial["giver"] not in givers:
            # It has left, and hands its value on.
            self.show_as_sent({"giver": next((name for name in self.members if name in self.saved_members), "")})
        elif self.is_bound and self.data.get("giver") not in givers:
            self.show_as_sent({"giver": ""})

    def _joining(self) -> str:
        try:
            return str(self.fields["joining"].clean(self.data.get("joining", "")))
        except forms.ValidationError:
            # The field reports this when the form is validated.
            return ""

    def member_rows(self) -> list[tuple[Event, str]]:
        """List each member with its value in words."""
        events = (self.model.elements[name] for name in self.members)
        return [(event, value_in_words(event, self.model.time_unit)) for event in events if isinstance(event, Event)]

    def factor_fields(self) -> list[forms.BoundField]:
        return [self[key] for key in self.factor_keys]

    def _typed_factors(self) -> tuple[float, ...]:
        try:
            return tuple(read_quantity(self[key].value() or "") for key in self.factor_keys)
        except ValueError:
            return ()

    def uneven_sum(self) -> str:
        """Write the sum of alpha factors that do not add up to 1, and else ""."""
        total = f"{math.fsum(self._typed_factors()):.4g}"
        return total if self.chosen_kind == "alpha" and total != "1" else ""

    def shares(self) -> list[tuple[int, int, float]]:
        """List each number of members that can fail at once, its sets and their share, once the factors can be read."""
        count, factors = len(self.members), self._typed_factors()
        if (
            count < 2
            or not factors
            or self.is_too_large
            or max(factors) > 1
            or (self.chosen_kind == "alpha" and not any(factors))
        ):
            return []
        cause = CommonCause.model_construct(model=self.chosen_kind, members=tuple(self.members), factors=factors)
        return [(size, math.comb(count, size), share) for size, share in shares_of(cause).items()]

    def write(self, element: Document) -> None:
        if len(self.members) < 2:
            self.add_error("joining", "A group needs two members or more.")
        if self.is_too_large:
            self.add_error(None, f"This model takes up to {limits.CAUSE_MEMBERS} members. The beta factor takes more.")
        factors = [self.read(key) for key in self.factor_keys]
        for key, factor in zip(self.factor_keys, factors, strict=True):
            if factor is not None and factor > 1:
                self.add_error(key, "A factor is a share, from 0 to 1.")
        element |= {"model": self.chosen_kind, "members": self.members, "factors": factors}
        former = causes.events_named(self.document, self.saved_members)
        for event in former:
            if event["id"] not in self.members:
                causes.release(former, event)
        members = causes.events_named(self.document, self.members)
        if giver := self.cleaned_data["giver"]:
            before = {member["id"]: causes.value_of(member) for member in members}
            if giver != causes.giver_among(members):
                causes.share_value(members, self.known[giver].element)
            self._note_replaced(before, giver)
        elif self.initial["giver"]:
            causes.separate(members)
        is_regrouped = self.members != self.saved_members or giver != self.initial["giver"]
        givers = [member for member in members if not causes.takes_from(member, members)]
        if is_regrouped and len(givers) > 1 and any(member.keys() & ANSWER_KEYS for member in givers):
            self.add_error("giver", f"What experts rate apart will not come out equal. {_CHOOSE_GIVER}")

    def _note_replaced(self, before: dict[str, Document], giver: str) -> None:
        value = causes.value_of(self.known[giver].element)
        self.notes += [
            f"“{self.known[name].name}” had another value, and takes that of “{self.known[giver].name}”."
            for name, own in before.items()
            if own and "same_as" not in own and own != value
        ]

    def rename(self) -> None:
        """Do nothing, since nothing refers to a group."""

    def check(self, changed: StudyFile, problems: list[Problem]) -> None:
        if not self.errors:
            for problem in problems:
                if problem.where.startswith(f"{CAUSES}.") and place_of(problem, {self.saved_id})[0]:
                    self.add_error(self.field_for(problem), self.in_words(problem))
        self.confirm_set_aside(changed, self.members)

    def field_for(self, problem: Problem) -> str | None:
        if problem.code == "unequal-members" or problem.where.startswith("events."):
            return "giver"
        return self.factor_keys[-1] if problem.where.endswith(".factors") else None

    def in_words(self, problem: Problem) -> str:
        if problem.code == "unequal-members":
            return f"The members must have one value, and these do not. {_CHOOSE_GIVER}"
        if problem.where.endswith(".factors") and self.chosen_kind == "alpha":
            return "The factors are all 0. Give the share of each size: they should add up to 1."
        return super().in_words(problem)
