"""The forms of outcomes and of their groups."""

import re

from django import forms

from engine.study.problems import listed
from engine.study.units import usual_spelling
from engine.study.values import split_literal
from studies.documents import Document
from studies.editing.elements import holder_of, name_of, put
from studies.editor.forms.base import NAMING, NOTES, JudgedForm
from studies.forms.fields import choice, number_text, typed


class OutcomeForm(JudgedForm):
    section, stem = "outcomes", "O"
    layout = (
        ("", "path.html"),
        *NAMING,
        ("", "severity"),
        ("", "loss loss_unit"),
        ("", "loss_low loss_high"),
        ("", "limits.html"),
        *NOTES,
    )

    loss, loss_unit = typed("Loss", "Each time."), typed("Unit of loss", "Such as EUR or days.")
    loss_low, loss_high = typed("Lowest loss", "If uncertain."), typed("Highest loss")

    def fill(self, element: Document) -> None:
        super().fill(element)
        classes = {severity.id: severity.name for severity in self.model.matrix.severities}
        self.fields["severity"] = choice("Severity", {"": "Not classed", **classes}, "Places it on the risk matrix.")
        loss = element.get("loss")
        low, likely, high = (loss[0], loss[1], loss[-1]) if isinstance(loss, list) else (None, loss, None)
        self.initial |= {"loss": number_text(likely), "loss_low": number_text(low), "loss_high": number_text(high)}
        self.loss_units = [one.loss_unit for one in self.model.outcomes if one.loss_unit and one.id != self.name]
        if self.loss_units:
            others = listed(dict.fromkeys(self.loss_units), most=3)
            self.fields["loss_unit"].help_text = f"Others are in {others}. Each unit has its own total."
        units = iter(self.loss_units)
        self.initial |= {"severity": element.get("severity"), "loss_unit": element.get("loss_unit") or next(units, "")}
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
        """In a sum of money, 1.500 is as likely to mean thousands as 1,500 is."""
        text = self.cleaned_data[name]
        if re.fullmatch(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(\1[0-9]{3})+", text):
            return float(re.sub("[.,]", "", text))
        if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}|.*[0-9] ?[kKmM]", text):
            self.add_error(name, f"“{text}” can be read in two ways. Write it like 1500, 1 500 or 1.5 million.")
            return None
        return self.read(name, required=required)


class GroupForm(JudgedForm):
    section, stem = "groups", "GROUP"
    layout = (*NAMING, ("", "outcomes"), ("", "limits.html"), *NOTES)

    def blank(self) -> Document:
        return {"outcomes": []}

    def fill(self, element: Document) -> None:
        super().fill(element)
        outcomes = [outcome for tree in self.document.get("event_trees", ()) for outcome in tree["outcomes"]]
        self.fields["outcomes"] = forms.MultipleChoiceField(
            choices=[(one["id"], f"{name_of(one)} ({one['id']})" if "label" in one else one["id"]) for one in outcomes],
            widget=forms.CheckboxSelectMultiple,
            required=False,
            help_text="The group is any of them." if outcomes else "There are none yet. Add an event tree first.",
        )
        self.initial["outcomes"] = element["outcomes"]

    def write(self, element: Document) -> None:
        chosen = self.cleaned_data["outcomes"]
        element["outcomes"] = list(dict.fromkeys([*(name for name in element["outcomes"] if name in chosen), *chosen]))
        self.write_judgement(element)
