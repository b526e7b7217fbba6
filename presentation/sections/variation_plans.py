"""The plan that each variation recommends, as a sentence and as a table."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.notation import counted
from engine.results import SamePlan
from presentation.analysis import Analysis
from presentation.blocks import Field, Listing
from presentation.measure_words import plan_in_words, plan_title
from presentation.sections import View
from presentation.sections.variation_figures import (
    AS_ANALYSED,
    MOST_IN_REPORT,
    ONE_LEFT_OUT,
    Variation,
    named_variation,
    skipped_variations,
)
from presentation.sections.variation_words import all_of, any_of
from presentation.spans import Span, Text
from presentation.words import capitalised, clipped, sentences

_MOST_PLANS_NAMED = 3
Measures = tuple[str, ...] | None  # None where no plan is enough


class Recommending(NamedTuple):
    """What is recommended in a variation. Of those that leave an expert out, pooled results have only the counts."""

    variation: Variation
    told: int = 1  # in how many of them a plan was chosen again
    same: int = 1  # in how many that is the study's own
    plan: Measures = None
    is_pooled: bool = False


def recommendings_of(analysis: Analysis, seat_names: Mapping[str, str]) -> list[Recommending]:
    """List the plan as analysed, and then in each variation. There are none unless some variation has one."""
    appraisal, robustness = analysis.results.get("appraisal"), analysis.results.get("robustness")
    if not (appraisal and robustness):
        return []

    def recommending(variation: Variation, ids: list[str] | None) -> Recommending:
        return Recommending(variation, 1, int(ids == appraisal["recommended"]), None if ids is None else tuple(ids))

    found = []
    for one in robustness["variations"]:
        named = named_variation(one, seat_names)
        found.append(recommending(named, one["recommended"]) if "recommended" in one else Recommending(named, 0, 0))
    if ranges := next(iter(robustness.get("without_one", {}).values()), None):
        counts = robustness.get("without_one_recommended") or SamePlan(count=0, same=0)
        pooled = Variation(ONE_LEFT_OUT, count=ranges["count"])
        found.append(Recommending(pooled, counts["count"], counts["same"], is_pooled=True))
    found += [Recommending(one, 0, 0) for one in skipped_variations(robustness)]
    return (
        [recommending(Variation(AS_ANALYSED), appraisal["recommended"]), *found]
        if any(one.told for one in found)
        else []
    )


def plan_changes(rows: list[Recommending]) -> bool:
    return any(one.same < one.told for one in rows)


def plan_count(rows: list[Recommending]) -> str:
    """Say in how many variations the advice holds."""
    own, *others = rows
    told, same = sum(one.told for one in others), sum(one.same for one in others)
    which = " that can be told" * (told < sum(one.variation.count for one in others))
    among = all_of([Variation("", count=told)], which)
    if same < told:
        among = f"{same or 'none'} of {counted(told, 'variation')}{which}"
    return (
        f"That no plan is enough holds in {among}." if own.plan is None else f"The same plan is recommended in {among}."
    )


def plan_sentence(analysis: Analysis, rows: list[Recommending]) -> str:
    """Say the same, and what the other variations recommend, the most frequent plan first."""
    by_plan: dict[str, list[Variation]] = {}
    for one in (one for one in rows if one.same < one.told):
        said = (
            "no plan would be enough"
            if one.plan is None
            else f"the choice would be {plan_in_words(analysis.file, one.plan)}"
        )
        by_plan.setdefault("the choice would differ" if one.is_pooled else said, []).append(one.variation)
    others = sorted(by_plan.items(), key=lambda pair: -len(pair[1]))
    changes = [f"{capitalised(any_of(where))}, {words}." for words, where in others[:_MOST_PLANS_NAMED]]
    more = len(others) - _MOST_PLANS_NAMED
    return sentences(plan_count(rows), *changes, more > 0 and f"The rest choose {counted(more, 'other plan')}.")


def plan_listing(view: View, rows: list[Recommending]) -> Listing[Recommending]:
    own = rows[0]

    def plan(one: Recommending) -> Text:
        if not one.told:
            return "Cannot be told"
        if one is not own and one.same == one.variation.count:
            return Span("The same", "muted")
        if one.is_pooled:
            return f"The same in {one.same or 'none'} of {one.told}"
        return "No plan is enough" if one.plan is None else plan_title(view.file, one.plan)

    fields: list[Field[Recommending]] = [
        Field("Variation", lambda one: clipped(capitalised(one.variation.words), 120), share=3),
        Field("Recommended plan", plan, share=5),
    ]
    if view.is_report and len(rows) > MOST_IN_REPORT:
        rows = [own, *sorted(rows[1:], key=lambda one: one.same == one.told)]
    caption = view.pick("The recommended plan in each variation", page="")
    return Listing(caption, fields, rows, most=view.pick(None, report=MOST_IN_REPORT), noun="variation", look="")
