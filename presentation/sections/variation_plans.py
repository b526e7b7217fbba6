"""The plan that each variation recommends, as a sentence and as a table."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.notation import counted
from presentation.analysis import Analysis
from presentation.blocks import Field, Listing
from presentation.measure_words import plan_in_words, plan_title
from presentation.sections import View
from presentation.sections.variation_figures import AS_ANALYSED, MOST_IN_REPORT, Variation, named_variation
from presentation.sections.variation_words import all_of, any_of
from presentation.spans import Span, Text
from presentation.words import capitalised, clipped, sentences

_MOST_PLANS_NAMED = 3
Measures = tuple[str, ...] | None  # None where no plan is enough


class Recommending(NamedTuple):
    """What is recommended in a variation."""

    variation: Variation
    plan: Measures = None
    is_told: bool = True


def recommendings_of(analysis: Analysis, seat_names: Mapping[str, str]) -> list[Recommending]:
    """List the plan as analysed, and then in each variation. There are none unless some variation has one."""
    appraisal, robustness = analysis.results.get("appraisal"), analysis.results.get("robustness")
    if not (appraisal and robustness and any("recommended" in one for one in robustness["variations"])):
        return []

    def plan(ids: list[str] | None) -> Measures:
        return None if ids is None else tuple(ids)

    found = [Recommending(Variation(AS_ANALYSED), plan(appraisal["recommended"]))]
    return found + [
        Recommending(named_variation(one, seat_names), plan(one.get("recommended")), "recommended" in one)
        for one in robustness["variations"]
    ]


def other_plans(rows: list[Recommending]) -> dict[Measures, list[Variation]]:
    """Gather the variations by each plan that is not the study's own, the most frequent first."""
    found: dict[Measures, list[Variation]] = {}
    for one in rows[1:]:
        if one.is_told and one.plan != rows[0].plan:
            found.setdefault(one.plan, []).append(one.variation)
    return dict(sorted(found.items(), key=lambda pair: -len(pair[1])))


def plan_count(analysis: Analysis, rows: list[Recommending]) -> str:
    """Say in how many variations the advice holds."""
    own, *others = rows
    told = [one for one in others if one.is_told]
    same = sum(one.plan == own.plan for one in told)
    which = " that can be told" * (len(told) < len(others))
    among = all_of([one.variation for one in told], which)
    if same < len(told):
        among = f"{same or 'none'} of {counted(len(told), 'variation')}{which}"
    if analysis.results["robustness"].get("without_one"):
        among += " of the method"
    return f"No plan is enough in {among}." if own.plan is None else f"The same plan is recommended in {among}."


def plan_sentence(analysis: Analysis, rows: list[Recommending]) -> str:
    """Say the same, and what the other variations recommend."""
    others = list(other_plans(rows).items())
    said = [
        f"{capitalised(any_of(where))}, "
        + ("no plan would be enough." if plan is None else f"the choice would be {plan_in_words(analysis.file, plan)}.")
        for plan, where in others[:_MOST_PLANS_NAMED]
    ]
    more = len(others) - _MOST_PLANS_NAMED
    return sentences(plan_count(analysis, rows), *said, more > 0 and f"The rest choose {counted(more, 'other plan')}.")


def plan_listing(view: View, rows: list[Recommending]) -> Listing[Recommending]:
    own = rows[0]

    def plan(one: Recommending) -> Text:
        if not one.is_told:
            return "Cannot be told"
        if one is not own and one.plan == own.plan:
            return Span("The same", "muted")
        return "No plan is enough" if one.plan is None else plan_title(view.file, one.plan)

    fields: list[Field[Recommending]] = [
        Field("Variation", lambda one: clipped(capitalised(one.variation.words), 120), share=3),
        Field("Recommended plan", plan, share=5),
    ]
    if view.is_report and len(rows) > MOST_IN_REPORT:
        rows = [own, *sorted(rows[1:], key=lambda one: one.plan == own.plan)]
    caption = view.pick("The recommended plan in each variation", page="")
    return Listing(caption, fields, rows, most=view.pick(None, report=MOST_IN_REPORT), noun="variation", look="")
