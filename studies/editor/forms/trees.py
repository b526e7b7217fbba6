"""The forms of event trees and their threats and barriers, and of groups of outcomes."""

from django import forms
from django.http import QueryDict

from engine.study.parts import Document
from engine.study.problems import listed
from presentation.gaps import branch_in_words
from studies.editing import barriers, completing
from studies.editing.elements import free_id, name_of, put
from studies.editor.forms.base import NAMING, JudgedForm
from studies.editor.forms.gate import StepsForm
from studies.forms.drafts import DraftForm
from studies.forms.fields import can_be_a_step, choice, element_choice, is_frequency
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
