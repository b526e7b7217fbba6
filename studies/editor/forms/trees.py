"""The forms of event trees and their threats."""

from engine.study.paths import missing_branch
from studies.branches import in_order
from studies.documents import Document
from studies.editing import barriers
from studies.editing.elements import free_id, put
from studies.editor.forms.base import NAMING, NOTES, JudgedForm
from studies.editor.forms.steps import StepsForm
from studies.forms.fields import choice, element_choice, is_frequency


class ThreatForm(StepsForm):
    section, stem = "threats", "T"
    steps_key, steps_title = "path", "Preventive barriers that must all fail"
    layout = (*NAMING, ("", "initiator.html"), ("", "steps.html"), *NOTES)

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
        *NOTES,
    )

    start = choice("On its left", {"one": "One event, or a fault tree", "threats": "Several threats"})

    def fill(self, element: Document) -> None:
        super().fill(element)
        offered = (one for one in self.known.values() if one.section in ("events", "gates"))
        self.fields["initiator"] = element_choice("It starts with", offered, "A gate makes a bow-tie.")
        self.initial |= {"initiator": element.get("initiator"), "start": "threats" if "threats" in element else "one"}
        self.threats = [self.known[threat["id"]] for threat in element.get("threats", ())]
        self.outcomes = [self.known[outcome["id"]] for outcome in element.get("outcomes", ())]
        self.barriers = [self.linked(name) for name in barriers.barriers_of(element)] if self.name else []
        self.lacks_branch = bool(self.name) and self._missing_branch(element) is not None

    def _missing_branch(self, tree: Document) -> list[str] | None:
        return missing_branch([outcome["path"] for outcome in tree["outcomes"]])

    def write(self, element: Document) -> None:
        has_threats = self.cleaned_data["start"] == "threats"
        if element.get("threats") and not has_threats:
            self.add_error("start", "Delete its threats first.")
        put(element, initiator=None if has_threats else self.cleaned_data["initiator"])
        put(element, threats=element.get("threats", []) if has_threats else None)
        self.write_judgement(element, applies=has_threats)
        element.setdefault("outcomes", [])
        if (not self.name or "complete" in self.data) and (path := self._missing_branch(element)) is not None:
            key = barriers.key_from(self.cleaned_data["new_key"], "outcome")
            name = free_id({*self.known, self.saved_id}, "", "O")
            element["outcomes"].append({"id": name, "path": in_order(path, barriers.barriers_of(element)), "key": key})
