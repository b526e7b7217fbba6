"""The results of each measure, and of the choice among plans."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache

from engine.analysis import notices
from engine.analysis.cases import Cases
from engine.analysis.choosing import EQUAL_WITHIN, Choice
from engine.analysis.losses import total_result, value_of
from engine.analysis.plans import Plans
from engine.analysis.risk import verdicts_of
from engine.analysis.switched import Switched
from engine.evaluation.importance import ratio
from engine.evaluation.vectors import inputs_of
from engine.judgement.fuzzy import FloatArray
from engine.logic.store import TooLargeError
from engine.results import AppraisalResults, MeasureResult, OptionalSections, Plan, Ratios, Result, TotalLoss, Triple
from engine.study.criteria import ROUNDING
from engine.study.losses import Reached, Total
from engine.study.problems import Problem


def measure_results(
    cases: Cases, on_stage: Callable[[str], None]
) -> tuple[OptionalSections, Choice | None, list[Problem]]:
    """Compute `measures` and `appraisal`. Give the choice too, which each variation makes again."""
    study = cases.study
    warnings = [notices.awaits_ratings(one) for one in study.measures if one.awaits]
    if len(warnings) == len(study.measures):
        return {}, None, warnings
    on_stage("Appraising the measures")
    choice = Choice(Switched(cases))
    inputs = inputs_of(list(cases.values.values()), study.method.alpha_levels)
    plans = Plans(choice.model, list(cases.values), inputs, choice.share_of_timeline())
    try:
        measures = _measures(choice, plans)
        on_stage("Comparing the plans")
        choice.search(plans)
        appraisal = _appraisal(choice, plans)
    except TooLargeError:
        return {}, None, [*warnings, notices.measures_skipped()]
    warnings += [] if choice.is_complete else [notices.plans_incomplete(len(choice.tried))]
    half_judged = choice.model.rule_for(0).half_judged
    untold = {key for one in plans.standings(choice.tried) for key, own in one.judged["judged"].items() if own is None}
    warnings += [notices.verdicts_skipped("each plan", "measures")] if untold - half_judged else []
    return {"measures": measures, "appraisal": appraisal}, choice, warnings


def _measures(choice: Choice, plans: Plans) -> dict[str, MeasureResult]:
    singles = [1 << place for place in range(len(choice.model.measures))]
    values, totals = _values(plans, singles), _totals(plans, singles)
    benefit, justified = (
        choice.worth(plans, singles, is_averted=True, with_disproportion=one) for one in (False, True)
    )
    deciding, standings, found = choice.justified(plans, singles), plans.standings(singles), dict[str, MeasureResult]()
    for row, (measure, plan) in enumerate(zip(choice.model.measures, singles, strict=True)):
        cost, averted, cost_per_averted = choice.cost_of(plan), {}, {}
        for place, total in enumerate(choice.totals):
            [before], [own] = plans.remaining(place, [0]), plans.averted(place, [plan])
            averted[total.name] = _triple(own)
            point, fuzzy, worst = (
                ratio(cost, choice.years_of(total) * less) if less > EQUAL_WITHIN * whole else None
                for whole, less in zip(before.tolist(), own.tolist(), strict=True)
            )
            cost_per_averted[total.name] = Ratios(point=point, fuzzy=fuzzy, worst=worst)
        found[measure.id] = {
            "cost": cost,
            "verdict": standings[row].judged["verdict"],
            "judged": standings[row].judged["judged"],
            "values": values[row],
            "expected_loss": totals[row],
            "averted": averted,
            "cost_per_averted": cost_per_averted,
            "benefit": _triple(benefit[row]),
            "justified": _triple(justified[row]),
            "worthwhile": bool(cost <= deciding[row] * ROUNDING),
        }
    return found


def _values(plans: Plans, some: Sequence[int]) -> list[dict[str, Result]]:
    """Compute the main results under each plan, less those that are too large to solve."""
    study, found = plans.model.study, [dict[str, Result]() for _ in some]
    limits = dict(study.all_limits)
    for element in study.main_results:
        with suppress(TooLargeError):
            figures = plans.figures(element.id, some)
            for row, own in enumerate(found):
                own[element.id] = value_of(figures, row, study.method, study.unit_of(element))
                if element.id in limits:
                    own[element.id]["verdict"] = verdicts_of(own[element.id], limits[element.id])
    return found


def _totals(plans: Plans, some: Sequence[int]) -> list[list[TotalLoss]]:
    model = plans.model
    # Evaluated for all plans at once, since most of them have the same totals and steps.
    figures_of = cache(lambda quantity: plans.figures(quantity, some))

    def under(row: int, total: Total) -> TotalLoss:
        def value(quantity: Total | Reached) -> Result:
            return value_of(figures_of(quantity), row, model.study.method)

        return total_result(total, value(total), value)

    return [[under(row, total) for total in model.totals_for(plan & model.of_losses)] for row, plan in enumerate(some)]


def _appraisal(choice: Choice, plans: Plans) -> AppraisalResults:
    listed, recommended = _plans(choice, plans, choice.unbeaten(plans)), choice.recommended(plans, choice.tried)
    tolerable = (one["measures"] for one in listed if one["verdict"]["overall"] in ("acceptable", "tolerable"))
    found: AppraisalResults = {
        "annuity": choice.annuity,
        "plans": listed,
        "recommended": None if recommended is None else choice.model.ids_of(recommended),
        "cheapest_tolerable": next(tolerable, None),
        "without_worth": list(dict.fromkeys(total.loss_unit for total in choice.totals if not total.worth)),
        "tried": len(choice.tried),
        "complete": choice.is_complete,
    }
    if recommended is None:
        excesses = dict(zip(choice.tried, (one.excess for one in plans.standings(choice.tried)), strict=True))
        least = min(excesses.values()) * (1 + EQUAL_WITHIN)
        nearest = min((plan for plan, excess in excesses.items() if excess <= least), key=choice.cost_of)
        [found["nearest"]] = _plans(choice, plans, [nearest])
    return found


def _plans(choice: Choice, plans: Plans, some: Sequence[int]) -> list[Plan]:
    benefit, justified = (choice.worth(plans, some, is_averted=True, with_disproportion=one) for one in (False, True))
    remaining = {total.name: plans.remaining(place, some) for place, total in enumerate(choice.totals)}
    remaining_worth = choice.worth(plans, some, is_averted=False, with_disproportion=False)
    return [
        {
            "measures": choice.model.ids_of(plan),
            "cost": choice.cost_of(plan),
            "verdict": judged["verdict"],
            "benefit": _triple(benefit[row]),
            "justified": _triple(justified[row]),
            "remaining": {name: _triple(own[row]) for name, own in remaining.items()},
            "remaining_worth": _triple(remaining_worth[row]),
            "excess": excess if judged["judged"] and math.isfinite(excess) else None,
        }
        for row, (plan, (judged, excess)) in enumerate(zip(some, plans.standings(some), strict=True))
    ]


def _triple(row: FloatArray) -> Triple:
    point, fuzzy, worst = row.tolist()
    return {"point": point, "fuzzy": fuzzy, "worst": worst}
