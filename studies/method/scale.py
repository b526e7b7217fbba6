"""The editor of a study's scale."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict

from elicitation.models import Rating
from engine.judgement.events import rated_point
from engine.study.parts import Document, as_document
from engine.study.scales import ABSTAIN, SCALES, Term
from engine.study.values import folded, identifier, trapezoid
from presentation.charts import strips
from studies import revisions
from studies.forms.settings import QuantityField, Row, RowList, RowsForm, hidden_field, text_field
from studies.models import Study


def ask_again_field() -> forms.BooleanField:
    return forms.BooleanField(required=False, label="Change the scale, and ask the panel again")


def confirm_new_scale(form: forms.Form, study: Study) -> None:
    """Refuse a new scale that would set ratings aside, until the lead has ticked `ask_again`."""
    if (
        Rating.objects.filter(seat__panel=study.panel, question__kind="term").exists()
        and not form.cleaned_data["ask_again"]
    ):
        reason = "Ratings count only on the scale that they were given on. They are kept, and return with it."
        form.add_error("ask_again", reason)


def _columns() -> dict[str, forms.Field]:
    return {
        "label": text_field("Name"),
        "id": text_field("Id", "code"),
        "a": QuantityField("From", most=1),
        "b": QuantityField("Peak", most=1),
        "c": QuantityField("Peak to", most=1),
        "d": QuantityField("To", most=1),
        "description": text_field("Note for experts"),
        "source": hidden_field(),
    }


def _as_row(term: Term) -> dict[str, Any]:
    corners = zip("abd" if len(term.shape) == 3 else "abcd", term.shape, strict=True)
    return {**as_document(term), **dict(corners)}


def _shape(row: Mapping[str, Any]) -> tuple[float, ...]:
    return tuple(row[corner] for corner in "abcd" if row[corner] is not None)


def _is_rising(shapes: list[Any]) -> bool:
    return shapes == sorted(shapes)


def _as_term(row: Mapping[str, Any]) -> Term:
    words = {key: row[key] or None for key in ("label", "description", "source")}
    return Term.model_construct(id=row["id"], shape=_shape(row), **words)


class ScaleForm(RowsForm):
    summary = "Changed the scale"
    lists = {"terms": RowList("term", _columns, required=("id", "a", "b", "d"), unique=())}

    ask_again = ask_again_field()

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        self.model = revisions.current_model(study)
        super().__init__(data, study, {"terms": [_as_row(term) for term in self.model.terms]})

    @property
    def terms(self) -> tuple[Term, ...]:
        """The terms from the least to the greatest, unless the study has chosen another order."""
        terms = [_as_term(own) for _, own in self.filled("terms") if _is_rising(list(_shape(own)))]
        if _is_rising([_middle(term) for term in self.model.terms]):
            terms.sort(key=_middle)
        return tuple(terms)

    @property
    def drawing(self) -> dict[str, object]:
        """Each term that can be drawn, with its shape and what it comes to, and the number of the others."""
        terms = self.terms
        shapes = [trapezoid(term.shape) for term in terms]
        return {
            "terms": [(term, rated_point(shape, self.model.method)) for term, shape in zip(terms, shapes, strict=True)],
            "strips": strips.shapes(shapes),
            "left_out": sum(not row.is_blank for row in self.rows("terms")) - len(terms),
        }

    def clean(self) -> None:
        super().clean()
        owners: dict[str, int] = {}
        for row, own in self.filled("terms"):
            self._check_names(row, own, owners)
            if not _is_rising(list(_shape(own))):
                self.add_error(row.fields["b"].name, "The corners are out of order. None may be below the one before.")
        if not self.errors and (_meanings(self.terms) != _meanings(self.model.terms) or self._changes_fixed_notes()):
            confirm_new_scale(self, self.study)

    def _changes_fixed_notes(self) -> bool:
        now, before = ([term.description or "" for term in terms] for terms in (self.terms, self.model.terms))
        return self.study.panel.fixed_wording is not None and now != before

    def _check_names(self, row: Row, own: Mapping[str, Any], owners: dict[str, int]) -> None:
        try:
            identifier(own["id"])
        except ValueError as error:
            self.add_error(row.fields["id"].name, f"“{own['id']}” {error}")
        for column in ("label", "id"):
            name = folded(own[column])
            if name == ABSTAIN:
                self.add_error(row.fields[column].name, "This word means no rating. Choose another.")
            elif name and owners.setdefault(name, row.position) != row.position:
                self.add_error(row.fields[column].name, f"This also names term {owners[name]}. Give each its own.")

    def apply(self, document: Document) -> Document:
        terms = as_document(self.terms)
        if terms != as_document(self.model.terms):
            # The name subsea would bring that scale's rules with it.
            names = (name for name, known in SCALES.items() if name != "subsea" and as_document(known) == terms)
            document["scale"] = next(names, terms)
        return document


def _middle(term: Term) -> float:
    return sum(trapezoid(term.shape))


def _meanings(terms: tuple[Term, ...]) -> list[object]:
    return [(term.id, term.label, term.shape) for term in terms]
