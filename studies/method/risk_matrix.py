"""The editor of a study's risk matrix."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.text import slugify

from engine.study.criteria import VERDICTS, Severity
from engine.study.parts import Document, as_document
from engine.study.problems import listed
from engine.study.units import usual_spelling
from engine.study.values import identifier
from studies import documents, revisions
from studies.forms.settings import FILL_IN, QuantityField, Row, RowList, RowsForm, hidden_field, text_field
from studies.models import Study

_MOST_CLASSES = 30
_LONGEST_MADE_ID = 40
_WORDS = ("label", "description", "source")


def _class_columns(**more: forms.Field) -> dict[str, forms.Field]:
    named = {"label": text_field("Name"), "id": text_field("Id", "code")}
    return {**named, **more, "description": text_field("Meaning", "sentence"), "source": hidden_field()}


def _name(row: Row) -> str:
    return str(row.fields["label"].value() or row.fields["id"].value() or f"Row {row.position}")


def _cell(band: str, severity: str) -> str:
    return f"verdict-{band}-{severity}"


class RiskMatrixForm(RowsForm):
    summary = "Changed the risk matrix"
    lists = {
        # `was` is the id that outcomes know a class by.
        "severities": RowList(
            "class", lambda: _class_columns(was=hidden_field()), (), ("label",), most=_MOST_CLASSES, is_ordered=True
        ),
        "likelihoods": RowList(
            "band",
            lambda: _class_columns(**{"from": QuantityField("From")}),
            required=("from",),
            unique=("label", "from"),
            most=_MOST_CLASSES,
        ),
    }

    unit = forms.CharField(
        label="Unit of the bands",
        required=False,
        help_text="Such as per year. Outcomes in other units of time are converted, and those in any other unit are "
        "not placed. Leave it empty to place all as they are.",
    )

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        self.model = revisions.current_model(study)
        matrix = self.model.matrix
        stored = {
            "severities": [as_document(one) | {"was": one.id} for one in matrix.severities],
            "likelihoods": as_document(matrix.likelihoods),
        }
        verdicts = {
            _cell(str(row), str(column)): verdict
            for row, band in enumerate(matrix.likelihoods)
            for column, verdict in enumerate(matrix.verdicts.get(band.id, ()))
        }
        super().__init__(data, study, stored, {"unit": matrix.unit, **verdicts})
        choices = [("", "Choose"), *((verdict, verdict.capitalize()) for verdict in VERDICTS)]
        severities = self.rows("severities")
        for band in self.rows("likelihoods"):
            for severity in severities:
                widget = forms.Select({"aria-labelledby": f"band-{band.token} class-{severity.token}"})
                field = forms.ChoiceField(choices=choices, required=False, widget=widget)
                self.fields[_cell(band.token, severity.token)] = field

    @property
    def grid(self) -> dict[str, Any]:
        """The cells as on the dashboard, with the last band on top."""
        severities = self.rows("severities")
        classes = [{"id": f"class-{row.token}", "name": _name(row)} for row in severities]
        bands = [
            {
                "id": f"band-{band.token}",
                "name": _name(band),
                "cells": [self[_cell(band.token, severity.token)] for severity in severities],
            }
            for band in reversed(self.rows("likelihoods"))
        ]
        return {"classes": classes, "bands": bands, "headings": ",".join(f"#{one['id']}" for one in classes + bands)}

    def _entries(self, name: str) -> list[tuple[Row, dict[str, Any]]]:
        """List the filled rows, each with an id, which is made from its name where none was typed."""
        entries = [(row, own) for row, own in self.filled(name) if not row.is_blank]
        for row, own in entries:
            made = slugify(own["label"], allow_unicode=True)[:_LONGEST_MADE_ID]
            own["id"] = own["id"] or made or (str(row.position) if own["label"] else "")
        return sorted(entries, key=lambda entry: entry[1].get("from", 0))

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        severities, bands = self._entries("severities"), self._entries("likelihoods")
        self._check_ids(severities)
        self._check_ids(bands)
        if bands[0][1]["from"] != 0:
            self.add_error(
                bands[0][0].fields["from"].name, "Start the lowest band from 0, so that every value has one."
            )
        for name in (_cell(band.token, severity.token) for band, _ in bands for severity, _ in severities):
            if not self.cleaned_data[name]:
                self.add_error(name, "Choose a verdict.")
        self._check_removed_classes()

    def _check_ids(self, entries: list[tuple[Row, dict[str, Any]]]) -> None:
        owners: dict[str, int] = {}
        for row, own in entries:
            if not own["id"]:
                self.add_error(row.fields["label"].name, FILL_IN)
                continue
            try:
                if owners.setdefault(identifier(own["id"]), row.position) != row.position:
                    raise ValueError(f"is the id of row {owners[own['id']]} already. Give each its own.")
            except ValueError as error:
                self.add_error(row.fields["id"].name, f"“{own['id']}” {error}")

    def _new_ids(self) -> dict[str, str]:
        """Map each class's former id to its new one. One that was removed and typed in again counts as kept."""
        entries = [own for _, own in self._entries("severities")]
        typed_again = {own["id"]: own["id"] for own in entries if not own["was"]}
        return typed_again | {own["was"]: own["id"] for own in entries if own["was"]}

    def reason_to_keep(self, name: str, token: str) -> str:
        was = self.initial.get(f"{name}-{token}-was")
        return next((self._why_needed(one) for one in self.model.matrix.severities if one.id == was), "")

    def _why_needed(self, severity: Severity) -> str:
        users = [outcome.name for outcome in self.model.outcomes if outcome.severity == severity.id]
        reason = f"{severity.name} cannot be removed: it is the severity of {listed(users, most=8)}."
        return f"{reason} Choose another class there first, on the Model page." if users else ""

    def _check_removed_classes(self) -> None:
        """Refuse to drop a class that has come into use since its row was removed."""
        kept = self._new_ids()
        for severity in self.model.matrix.severities:
            if severity.id not in kept and (reason := self._why_needed(severity)):
                self.add_error("severities", f"{reason} Or add a class with the id {severity.id} again.")

    def apply(self, document: Document) -> Document:
        severities, bands = self._entries("severities"), self._entries("likelihoods")
        units_in_use = [event.unit for event in self.model.events if event.unit]
        matrix = {
            "severities": [_as_class(own) for _, own in severities],
            "likelihoods": [_as_class(own) | {"from": own["from"]} for _, own in bands],
            **({"unit": usual_spelling(self.cleaned_data["unit"], units_in_use)} if self.cleaned_data["unit"] else {}),
            "verdicts": {
                own["id"]: [self.cleaned_data[_cell(band.token, severity.token)] for severity, _ in severities]
                for band, own in bands
            },
        }
        if matrix != as_document(self.model.matrix):
            document["risk_matrix"] = matrix
        new_ids = self._new_ids()
        for section, element in documents.elements(document):
            if section == "outcomes" and element.get("severity") in new_ids:
                element["severity"] = new_ids[element["severity"]]
        return document


def _as_class(own: Mapping[str, Any]) -> dict[str, Any]:
    return {"id": own["id"], **{key: own[key] for key in _WORDS if own[key]}}
