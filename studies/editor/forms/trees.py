"""The forms of event trees and their threats, barriers and outcomes, and of groups of outcomes."""

import re

from django import forms
from django.http import QueryDict

from engine.study.parts import Document
from engine.study.problems import listed
from engine.study.units import usual_spelling
from engine.study.values import split_literal
from presentation.gaps import branch_in_words
from studies.editing import barriers, completing
from studies.editing.elements import free_id, holder_of, name_of, put
from studies.editor.forms.base import NAMING, JudgedForm
from studies.editor.forms.gate import StepsForm
from studies.forms.drafts import DraftForm
from studies.forms.fields import can_be_a_step, choice, element_choice, is_frequency, number_text, typed
from studies.models import Revision

_NEW = {"new event": "A new event", "new gate": "A new gate, with its own fault tree"}
_OF_A_GROUP = "The group is any of them. Over different units of time, it and its limits are per year."


class ThreatForm(StepsForm):
    section, stem = "threats", "T"
    steps_key, steps_title = "path", "Preventive barriers that must all fail"
    layout = (*NAMING, ("", "initiator.html"), ("", "steps.html"))

    def blank(self) -> Document:
        return {"path": []}

    def fill(self, element: Document) -> None:
        own = element.get("initiator")
        offered = (one for one in self.known.values() if is_frequency(one) or one.id == own)
        self.fields["initiator"] = element_choice("It starts with", offered, "An event with a frequency.")
        self.initial["initiator"] = own
        self.fill_steps(element.get("path", []))

    def write(self, element: Document) -> None:
        put(element, initiator=self.cleaned_data["initiator"])
        self.write_steps(element)


class TreeForm(JudgedForm):
    section, stem = "event_trees", "TREE"
    layout = (
        *NAMING,
        ("", "start"),
        ("start=one", "initiator.html"),
        ("start=threats", "threats.html"),
        ("", "barriers.html"),
        ("start=threats", "limits.html"),
    )

    start = choice("On its left", {"one": "One event, or a fault tree", "threats": "Several threats"})

    def fill(self, element: Document) -> None:
        super().fill(element)
        offered = (one for one in self.known.values() if one.section in ("events", "gates"))
        self.fields["initiator"] = element_choice("It starts with", offered, "A gate makes a bow-tie.")
        self.initial.update(
            {"initiator": element.get("initiator"), "start": "threats" if "threats" in element else "one"}
        )
        self.threats = [self.known[threat["id"]] for threat in element.get("threats", ())]
        self.outcomes = [self.known[outcome["id"]] for outcome in element.get("outcomes", ())]
        self.barriers = [self.linked(name) for name in barriers.barriers_of(element)] if self.name else []
        self.lacks_branch = self.name in self.model.missing_branches

    def write(self, element: Document) -> None:
        has_threats = self.cleaned_data["start"] == "threats"
        if element.get("threats") and not has_threats:
            self.add_error("start", "Delete its threats first.")
        put(element, initiator=None if has_threats else self.cleaned_data["initiator"])
        put(element, threats=element.get("threats", []) if has_threats else None)
        self.write_judgement(element, applies=has_threats)
        element.setdefault("outcomes", [])
        if not self.name or "complete" in self.data:
            added = completing.add_outcomes(self.document, [element], self.cleaned_data["new_key"], self.saved_id)
            if self.name:
                self.notes.append(completing.advice_on(added) if added else "No outcome could be added.")


class BarrierForm(DraftForm):
    """Adds a barrier to an event tree or, given one, chooses the branches that it applies on."""

    layout: tuple[tuple[str, str], ...] = (
        ("", "barrier"),
        ("barrier=new event|new gate", "label"),
        ("barrier=existing", "existing"),
        ("", "before"),
        ("before=", "branches"),
    )

    def __init__(self, data: QueryDict | None, revision: Revision, document: Document, tree: str, barrier: str) -> None:
        super().__init__(data, revision, document)
        self.under, self.barrier = tree, barrier
        self.order = barriers.barriers_of(self.known[tree].element)
        branches = barriers.branches_at(self.known[tree].element, barrier, [*self.order, ""])
        self.fields["branches"] = forms.TypedMultipleChoiceField(
            label="It applies after",
            choices=[(position, self._branch_in_words(branch)) for position, branch in enumerate(branches)],
            coerce=int,
            widget=forms.CheckboxSelectMultiple,
            required=False,
            help_text="Each of these branches forks: the barrier's event occurs, or it does not.",
        )
        self.initial["branches"] = [n for n, branch in enumerate(branches) if branch.is_asked or not barrier]
        if barrier:
            self.layout = (("", "branches"),)
        else:
            self._offer_barriers()

    @property
    def title(self) -> str:
        return f"Where “{self.label_of(self.barrier)}” applies" if self.barrier else "New barrier"

    def _branch_in_words(self, branch: barriers.Branch) -> str:
        lost = listed(map(name_of, branch.lost_without), most=3)
        return branch_in_words(branch.steps, self.label_of) + (f" (unticking deletes {lost})" if lost else "")

    def _offer_barriers(self) -> None:
        used = {*self.order, self.known[self.under].element.get("initiator")}
        offered = (one for one in self.known.values() if can_be_a_step(one) and one.id not in used)
        self.fields["barrier"] = choice("Barrier", _NEW | {"existing": "One that exists"})
        self.fields["existing"] = element_choice("Event or gate", offered)
        self.initial["barrier"] = "new event"
        self.fields["label"] = forms.CharField(required=False, help_text="Word it as what goes wrong: “Alarm fails”.")
        places = {"": "Last"} | {name: f"Before “{self.label_of(name)}”, on every branch" for name in self.order}
        self.fields["before"] = choice("Its column", places)

    def apply(self) -> str:
        tree, given = self.known[self.under].element, self.cleaned_data
        barrier, order, chosen = self.barrier, list(self.order), given["branches"]
        self.afterwards = {"id": self.under}
        if not barrier:
            barrier = self._make(given["barrier"]) if given["barrier"] in _NEW else given["existing"]
            order.insert(order.index(given["before"]) if given["before"] else len(order), barrier)
            chosen = range(len(tree["outcomes"])) if given["before"] else chosen
            if not chosen or not barrier:
                self.add_error("branches" if barrier else "existing", "Choose at least one.")
                return ""
        barriers.ask_on(self.document, tree, barrier, order, chosen, given["new_key"])
        if len(tree["outcomes"]) > max(barriers.MOST_OUTCOMES, len(list(self.model.outcomes))):
            self.add_error(
                None, f"The tree would have over {barriers.MOST_OUTCOMES:,} outcomes. Choose fewer branches."
            )
        name = given["label"] if given.get("barrier") in _NEW else self.label_of(barrier)
        return f"{'Changed' if self.barrier else 'Added'} the barrier “{name or barrier}” in “{name_of(tree)}”"

    def _make(self, kind: str) -> str:
        label = self.cleaned_data["label"]
        element: Document = {"id": free_id(self.known, label, "B"), "key": self.cleaned_data["new_key"]}
        element |= ({"label": label} if label else {}) | ({"type": "or", "inputs": []} if kind == "new gate" else {})
        self.document.setdefault("gates" if kind == "new gate" else "events", []).append(element)
        self.afterwards = {"id": element["id"]}
        return str(element["id"])


class OutcomeForm(JudgedForm):
    section, stem = "outcomes", "O"
    own_keys = ("severity", "loss_unit")
    layout = (
        ("", "path.html"),
        *NAMING,
        ("", "severity"),
        ("", "loss loss_unit"),
        ("", "loss_low loss_high"),
        ("", "limits.html"),
    )

    loss, loss_unit = typed("Loss", "Each time."), typed("Unit of loss", "Such as EUR or days.")
    loss_low, loss_high = typed("Lowest loss", "If uncertain."), typed("Highest loss")

    def fill(self, element: Document) -> None:
        super().fill(element)
        classes = {severity.id: severity.name for severity in self.model.matrix.severities}
        self.fields["severity"] = choice("Severity", {"": "Not classed", **classes}, "Places it on the risk matrix.")
        loss = element.get("loss")
        low, likely, high = (loss[0], loss[1], loss[-1]) if isinstance(loss, list) else (None, loss, None)
        self.initial.update({"loss": number_text(likely), "loss_low": number_text(low), "loss_high": number_text(high)})
        self.loss_units = [one.loss_unit for one in self.model.outcomes if one.loss_unit and one.id != self.name]
        if self.loss_units:
            others = listed(dict.fromkeys(self.loss_units), most=3)
            self.fields["loss_unit"].help_text = f"Others are in {others}. Each unit has its own total."
        units = iter(self.loss_units)
        self.initial.update(
            {"severity": element.get("severity"), "loss_unit": element.get("loss_unit") or next(units, "")}
        )
        self.tree = self.known[holder_of(self.document, self.known[self.name])["id"]]
        self.path = [(self.linked(name), negated) for name, negated in map(split_literal, element["path"])]

    def write(self, element: Document) -> None:
        put(element, severity=self.cleaned_data["severity"])
        # A trapezoid from a file has a fourth corner, which stays unless the loss is edited.
        if {"loss", "loss_low", "loss_high"} & set(self.changed_data):
            is_shape = self.cleaned_data["loss_low"] or self.cleaned_data["loss_high"]
            names = ("loss_low", "loss", "loss_high")
            put(
                element,
                loss=[self._amount(name) for name in names] if is_shape else self._amount("loss", required=False),
            )
        unit = self.cleaned_data["loss_unit"]
        unit = unit if unit == element.get("loss_unit") else usual_spelling(unit, self.loss_units)
        put(element, loss_unit=unit if "loss" in element else None)
        if "loss" in element and "loss_unit" not in element:
            self.add_error("loss_unit", "Give the unit of the loss.")
        self.write_judgement(element)

    def _amount(self, name: str, *, required: bool = True) -> float | None:
        """Read a loss. In a sum of money, 1.500 is as likely to mean thousands as 1,500 is."""
        text = self.cleaned_data[name]
        if re.fullmatch(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(\1[0-9]{3})+", text):
            return float(re.sub("[.,]", "", text))
        if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}|.*[0-9] ?[kKmM]", text):
            self.add_error(name, f"“{text}” can be read in two ways. Write it like 1500, 1 500 or 1.5 million.")
            return None
        return self.read(name, required=required)


class GroupForm(JudgedForm):
    section, stem = "groups", "GROUP"
    layout = (*NAMING, ("", "outcomes"), ("", "limits.html"))

    def blank(self) -> Document:
        return {"outcomes": []}

    def fill(self, element: Document) -> None:
        super().fill(element)
        outcomes = [outcome for tree in self.document.get("event_trees", ()) for outcome in tree["outcomes"]]
        self.fields["outcomes"] = forms.MultipleChoiceField(
            choices=[(one["id"], f"{name_of(one)} ({one['id']})" if "label" in one else one["id"]) for one in outcomes],
            widget=forms.CheckboxSelectMultiple,
            required=False,
            help_text=_OF_A_GROUP if outcomes else "There are none yet. Add an event tree first.",
        )
        self.initial["outcomes"] = element["outcomes"]

    def write(self, element: Document) -> None:
        chosen = self.cleaned_data["outcomes"]
        element["outcomes"] = list(dict.fromkeys([*(name for name in element["outcomes"] if name in chosen), *chosen]))
        self.write_judgement(element)
