"""The variations by their kinds and the experts' codes, for the terminal and the CSV file."""

from collections.abc import Iterator
from functools import partial

from engine.results import Robustness, VariationResults
from engine.results.rule import JudgedFigure
from presentation.blocks import Field, Listing, Number, Part
from presentation.deciding import varied_standing
from presentation.sections import View, section
from presentation.sections.variation_figures import pooled_variations, shown_figures
from presentation.sections.variation_plans import plan_listing, recommendings_of
from presentation.sections.variation_verdicts import ruling_listing, rulings_of
from presentation.values import unit_of
from presentation.words import sentences


@section(
    only=("terminal", "data"),
    table="variations",
    columns="id label kind value point fuzzy unit verdict leaders reason overall complete worst recommended same_plan",
    is_offered=lambda results: results.get("robustness"),
)
def variations(view: View) -> Iterator[Part]:
    if robustness := view.results.get("robustness"):
        for id in robustness["results"]:
            yield from _as_stored(view, robustness, id)
        if view.is_data:
            yield Listing("", (), _of_losses(view, robustness), data=lambda row: row)
        if view.is_terminal and (rulings := rulings_of(view.analysis, {})):
            yield ruling_listing(view, rulings)
        if view.is_terminal and (plans := recommendings_of(view.analysis, {})):
            yield plan_listing(view, plans)


def _of_losses(view: View, robustness: Robustness) -> Iterator[dict[str, object]]:
    """Give the verdict of each judged total and curve. A variation keeps no figures of them."""
    for key, criterion in view.analysis.loss_criteria.items():
        cases = [("base", None, view.results), *((one["kind"], one["value"], one) for one in robustness["variations"])]
        for kind, value, case in cases:
            about = {"id": key, "label": criterion.name, "kind": kind, "value": value}
            yield {**about, "verdict": case["judged"].get(key), **case["verdict"]}


def _as_stored(view: View, robustness: Robustness, id: str) -> Iterator[Part]:
    """List a result's variations by their kinds and the experts' codes."""
    about = {"id": id, "label": view.analysis.element(id).label, "unit": unit_of(view.analysis, id)}

    def words(one: VariationResults) -> str:
        return {"base": "as analysed", "without": f"without {one['value']}"}.get(
            one["kind"], "{value} {kind}".format(**one)
        )

    def figure(key: JudgedFigure, one: VariationResults) -> float | None:
        return one["figures"][id].get(key) if one["figures"] else None

    def cells(one: VariationResults) -> dict[str, object]:
        return {
            **about,
            "kind": one["kind"],
            "value": one["value"] or None,
            "reason": one.get("reason"),
            "verdict": one["judged"].get(id),
            "worst": figure("worst", one),
            **one["verdict"],
            **_plan_cells(view, one),
        }

    def verdict(one: VariationResults) -> str:
        judged = one["judged"].get(id)
        return sentences(
            judged, one["figures"] and varied_standing(view.analysis, id, one["figures"][id], judged).unseen
        )

    def leaders(one: VariationResults) -> str | None:
        if not one["figures"]:
            return None if view.is_data else one["reason"]
        return view.pick(", ", data=" ").join(one["figures"][id]["leaders"])

    fields: list[Field[VariationResults]] = [
        Field("Variation", words),
        *(
            Number(key.capitalize(), partial(figure, key), key=key, limits=lambda _: view.analysis.thresholds(id))
            for key in shown_figures(view.analysis, id)
        ),
        Field("Verdict", verdict),
        Field("Leading causes", leaders, key="leaders"),
    ]
    own, judged_now = view.results["verdict"], view.results["judged"]
    base = VariationResults(kind="base", value="", figures=robustness["base"], verdict=own, judged=judged_now)
    rows = [base, *robustness["variations"]]
    yield Listing(f"Variations of {id}", fields, rows, data=cells)
    if ranges := robustness.get("without_one", {}).get(id):
        overall = robustness.get("without_one_overall") or [None]
        [pooled] = pooled_variations(view.analysis, id, is_tied=False)
        ends = [
            {
                "value": value,
                "point": ranges["point"][end],
                "fuzzy": ranges["fuzzy"][end],
                "verdict": pooled.verdicts[end] if pooled.verdicts else None,
                "overall": overall[end],
                "complete": own["complete"],
            }
            for end, value in ((0, "least"), (-1, "greatest"))
        ]
        yield Listing("", (), ends, data=lambda end: {**about, **end, "kind": "without-one"})


def _plan_cells(view: View, one: VariationResults) -> dict[str, object]:
    """Give a variation's plan by its measures' ids, or in words that no id can be."""
    appraisal = view.results.get("appraisal")
    if not appraisal or not (one["kind"] == "base" or "recommended" in one):
        return {}
    plan = one.get("recommended", appraisal["recommended"])
    ids = "(none is enough)" if plan is None else " ".join(plan) or "(do nothing)"
    return {"recommended": ids, "same_plan": plan == appraisal["recommended"]}
