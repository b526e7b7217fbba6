"""The editor of the scores for an expert's title, years and education."""

from typing import Any

from django import forms
from django.http import QueryDict

from elicitation.seat_status import as_expert
from elicitation.seats import active_seats
from engine.study.parts import Document
from engine.study.profiles import PROFILE_SCORES, score_table
from engine.study.schema import Method
from studies import revisions
from studies.access import sees_experts
from studies.forms.settings import QuantityField, RowList, RowsForm, text_field
from studies.models import Study


def newly_unscored(study: Study, before: Method, scores: str | dict[str, Any]) -> list[str]:
    """List the seats whose title or education has a score now and would have none, with the words in question."""
    if not sees_experts(study):
        return []
    after = before.model_copy(update={"profile_scores": scores})
    found = []
    for seat in active_seats(study.panel):
        was, becomes = as_expert(seat, before), as_expert(seat, after)
        keys = [key for key in ("title", "education") if getattr(was, key) and not getattr(becomes, key)]
        if keys:
            found.append(f"{seat}: " + " and ".join(f"the {key} “{getattr(was, key)}”" for key in keys))
    return found


def _named_scores(noun: str) -> RowList:
    return RowList(
        noun, lambda: {"name": text_field("Name"), "score": QuantityField("Score")}, ("name", "score"), ("name",)
    )


def _band_columns() -> dict[str, forms.Field]:
    return {"from": QuantityField("From", most=100), "score": QuantityField("Score")}


class ProfileScoresForm(RowsForm):
    summary = "Changed the profile scores"
    lists = {
        "title": _named_scores("title"),
        "years": RowList("band", _band_columns, required=("from", "score"), unique=("from",)),
        "education": _named_scores("education"),
    }

    leave_unscored = forms.BooleanField(required=False, label="Save, and score these seats afterwards")

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        self.method = revisions.current_model(study).method
        table = self.method.score_table
        stored: dict[str, list[dict[str, Any]]] = {
            "title": [{"name": name, "score": score} for name, score in table.title.items()],
            "years": [{"from": start, "score": score} for start, score in table.years],
            "education": [{"name": name, "score": score} for name, score in table.education.items()],
        }
        super().__init__(data, study, stored)

    @property
    def scores(self) -> dict[str, Any]:
        named = {key: {own["name"]: own["score"] for _, own in self.filled(key)} for key in ("title", "education")}
        bands = sorted((own for _, own in self.filled("years")), key=lambda band: band["from"])
        return {"title": named["title"], "years": bands, "education": named["education"]}

    @property
    def unscored(self) -> list[str]:
        return newly_unscored(self.study, self.method, self.scores)

    def clean(self) -> None:
        super().clean()
        is_used = self.method.weighting == "profile"
        if not self.errors and is_used and self.unscored and not self.cleaned_data["leave_unscored"]:
            self.add_error("leave_unscored", "Their ratings are left out until you say what those words count as.")

    def apply(self, document: Document) -> Document:
        table = score_table(self.scores)
        if table != self.method.score_table:
            names = (name for name, known in PROFILE_SCORES.items() if known == table)
            document["method"]["profile_scores"] = next(names, self.scores)
        return document
