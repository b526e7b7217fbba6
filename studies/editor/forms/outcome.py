"""The form of an outcome, with its severity, its losses and its limits."""

import re
from dataclasses import dataclass

from django import forms

from engine.study.parts import Document
from engine.study.values import folded, split_literal
from presentation.loss_words import PERSON, person_in
from studies.editing.elements import holder_of, put
from studies.editing.losses import losses_of, set_losses, spellings, spelt_as_in
from studies.editor.forms.base import NAMING, JudgedForm
from studies.forms.fields import choice, typed
from studies.forms.losses import Loss, add_loss_fields, loss_names, read_loss

_DEATHS = "deaths"
_UNNAMED = {"dying": "Say who.", "money": "Give the currency.", "loss": "Give the unit of the loss."}
# Beside the outcome's own, so that a study of many units keeps a short form.
_MOST_OFFERED = 6


@dataclass(frozen=True)
class LossRow:
    title: str
    fields: list[forms.BoundField]
    first: list[forms.BoundField]  # that say what it is a loss of
    hint: str = ""

    @property
    def is_open(self) -> bool:
        return any(field.errors or field.value() for field in (*self.first, *self.fields))


class OutcomeForm(JudgedForm):
    section, stem = "outcomes", "O"
    own_keys = ("severity", "loss_unit")
    layout = (("", "path.html"), *NAMING, ("", "severity"), ("", "losses.html"), ("", "limits.html"))

    person = typed("Who", "One person, or one of a group: “the operator”, “a resident”.")
    presence = typed("Share of the time that they are there", "Such as 25%.")
    currency = typed("Currency", "Such as EUR.")
    loss_unit = typed("Unit", "Such as “days of production” or “tonnes spilt”.")

    def fill(self, element: Document) -> None:
        super().fill(element)
        classes = {severity.id: severity.name for severity in self.model.matrix.severities}
        self.fields["severity"] = choice("Severity", {"": "Not classed", **classes}, "Places it on the risk matrix.")
        self.initial["severity"] = element.get("severity")
        self.tree = self.known[holder_of(self.document, self.known[self.name])["id"]]
        self.path = [(self.linked(name), negated) for name, negated in map(split_literal, element["path"])]
        self._fill_losses(losses_of(element))

    def _fill_losses(self, saved: dict[str, Loss]) -> None:
        own, every = {*map(folded, saved)}, spellings(self.document)
        others = [names[0] for name, names in every.items() if name not in own][:_MOST_OFFERED]
        # By field, each unit that has a row. They keep the study's order from outcome to outcome.
        places = {name: place for place, name in enumerate(every)}
        units = sorted([*saved, *others], key=lambda unit: places[folded(unit)])
        self._units, self._saved = {f"loss{number}": unit for number, unit in enumerate(units)}, saved
        for name, unit in self._units.items():
            add_loss_fields(self, name, saved.get(unit), unit, "Chance" if person_in(unit) else "Loss")
        # By field, the title of each ready unit, the label of its number, and the fields that name it.
        self._ready = {
            "deaths": ("Deaths", "Number", ()),
            "dying": ("A person's individual risk", "Chance of dying", ("person", "presence")),
            "money": ("Money", "Amount", ("currency",)),
            "loss": ("A unit of your own", "Loss", ("loss_unit",)),
        }
        if _DEATHS in map(folded, units):
            del self._ready["deaths"]
        if self.model.appraisal and self.model.appraisal.currency in units:
            del self._ready["money"]
        for name, (title, label, _) in self._ready.items():
            add_loss_fields(self, name, None, title, label)

    @property
    def loss_rows(self) -> list[LossRow]:
        hint = "Presence times the chance of dying. To have it worked out, add the person below."
        return [
            LossRow(unit, [self[one] for one in loss_names(name)], [], hint * bool(person_in(unit)))
            for name, unit in self._units.items()
        ]

    @property
    def ready_rows(self) -> list[LossRow]:
        hints = {"dying": "The chance of dying is that of somebody who is there. The two are multiplied."}
        return [
            LossRow(title, [self[one] for one in loss_names(name)], [self[one] for one in first], hints.get(name, ""))
            for name, (title, _, first) in self._ready.items()
        ]

    def apply(self) -> str:
        self._working = ""
        return super().apply() + self._working

    def write(self, element: Document) -> None:
        put(element, severity=self.cleaned_data["severity"])
        losses = {}
        for name, unit in self._units.items():
            if (loss := read_loss(self, name, unit, self._saved.get(unit))) is not None:
                losses[unit] = loss
        for row, name in zip(self.ready_rows, self._ready, strict=True):
            if any(self.cleaned_data[field.name] for field in (*row.first, *row.fields)):
                self._add_loss(name, losses)
        set_losses(element, losses)
        self.write_judgement(element)

    def _add_loss(self, name: str, losses: dict[str, Loss]) -> None:
        naming = next(iter(self._ready[name][2]), "")
        if not (given := self.cleaned_data[naming] if naming else _DEATHS):
            self.add_error(naming, _UNNAMED[name])
        if re.search(r"[\x00-\x1f\x7f-\x9f]", given):
            self.add_error(naming, "It holds a character that is not text. Type it again.")
        unit = PERSON.format(person_in(given) or given) if name == "dying" else given
        unit = next((one for one in losses if folded(one) == folded(unit)), spelt_as_in(self.document, unit))
        loss = read_loss(self, name, unit, required=True)
        if name == "dying":
            loss = self._with_presence(loss)
        elif unit in losses:
            self.add_error(naming or name, f"It has a loss of “{unit}” already. Give each unit once.")
        if loss is not None:
            losses[unit] = loss

    def _with_presence(self, dying: Loss | None) -> Loss | None:
        presence = self.read("presence")
        if presence is not None and presence > 1:
            self.add_error("presence", "A share is at most 1, or 100%.")
        if presence is None or dying is None:
            return None
        corners = dying if isinstance(dying, list) else [dying]
        # Only the product is kept in the model, so History has how it came about.
        self._working = f" (presence {presence:g} × chance of dying {' / '.join(f'{one:g}' for one in corners)})"
        products = [float(f"{presence * one:.12g}") for one in corners]
        return products if products[0] < products[-1] else products[0]
