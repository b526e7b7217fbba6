"""The form of an event tree's barrier."""

from django import forms
from django.http import QueryDict

from engine.study.problems import listed
from engine.study.values import split_literal
from studies.documents import Document
from studies.editing import barriers
from studies.editing.elements import free_id, name_of
from studies.editor.forms.drafting import DraftForm
from studies.forms.fields import can_be_a_step, choice, element_choice
from studies.models import Revision

_NEW = {"new event": "A new event", "new gate": "A new gate, with its own fault tree"}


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
        steps = [
            f"{self.label_of(name)}: {'no' if negated else 'yes'}" for name, negated in map(split_literal, branch.steps)
        ]
        lost = listed(map(name_of, branch.lost_without), most=3)
        return (" → ".join(steps) or "The start") + (f" (unticking deletes {lost})" if lost else "")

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
