"""The choice in sentences: which plan is recommended and why, and what that rests on."""

from collections.abc import Iterator
from typing import NamedTuple

from engine.notation import counted, plural
from engine.results import Overall, Plan
from engine.results.choice import averted_by, deciding_figure, judged_worse, pays_by, plan_of
from engine.results.rule import JudgedFigure
from engine.study.losses import totals_of
from presentation.analysis import Analysis
from presentation.measure_words import digits_apart, money, plan_in_words
from presentation.words import FIGURE_NAMES, capitalised, clipped, joined, number, sentences

NO_EXCUSE = "A cost-benefit figure does not excuse an intolerable risk, or a lapse from good practice."


class Advice(NamedTuple):
    headline: str
    reasons: str


def currency_of(analysis: Analysis) -> str:
    return analysis.file.appraisal.currency if analysis.file.appraisal else ""


def has_worth(analysis: Analysis) -> bool:
    return any(total.worth for total in totals_of(analysis.file))


def other_figure(figure: JudgedFigure) -> JudgedFigure:
    """Choose the figure that is kept at hand beside the deciding one."""
    return "fuzzy" if figure == "point" else "point"


def advice_of(analysis: Analysis) -> Advice | None:
    """Say what to do and why, or why that cannot be said yet. A study without measures has no advice."""
    file, appraisal = analysis.file, analysis.results.get("appraisal")
    if not appraisal:
        if any(one["code"] == "measures-skipped" for one in analysis.results["warnings"]):
            return Advice("No plan can be recommended.", "The logic is too large to solve with the measures in it.")
        return Advice("No plan can be recommended yet.", awaited) if (awaited := _awaited(analysis)) else None
    if (ids := appraisal["recommended"]) is None:
        headline = "No plan is enough." if appraisal["complete"] else "No plan that was tried is enough."
        reasons = _nearest(analysis, appraisal["nearest"])
    elif not ids:
        headline, reasons = "Recommended: take none of these measures.", _for_nothing(analysis)
    else:
        plan = plan_of(appraisal, ids)
        headline = f"Recommended: {plan_in_words(file, ids)}."
        reasons = sentences(plan and _for_plan(analysis, plan), _cheapest(analysis))
    incomplete = f"Only {counted(appraisal['tried'], 'plan was', 'plans were')} tried, so a better one may exist."
    return Advice(headline, sentences(reasons, not appraisal["complete"] and incomplete, _awaited(analysis)))


def _for_plan(analysis: Analysis, plan: Plan) -> str:
    figure, is_needed = deciding_figure(analysis.file, plan["justified"]), _is_intolerable(analysis)
    after = _afterwards(analysis, plan["verdict"])
    if not has_worth(analysis):
        why = "It is the cheapest plan that is not intolerable." if is_needed else ""
        return sentences(f"It costs {_cost(analysis, plan)}.", after, why)
    digits = digits_apart(plan["cost"], plan["justified"][figure], 2)
    cost, worth = _cost(analysis, plan, digits), money(plan["justified"][figure], currency_of(analysis), digits)
    if pays_by(plan, figure):
        others = (
            "plan that is not intolerable" if is_needed else "plan" + " that keeps the verdict" * _is_held(analysis)
        )
        why = f"No other {others} is worth more beyond its cost."
        return sentences(f"It costs {cost}, and is worth up to {worth}.", after, why)
    more = (
        f"more than the {worth} that it is worth" if plan["justified"][figure] > 0 else "and is worth nothing in money"
    )
    why = "It is needed all the same: every plan that falls less short of its cost is intolerable."
    return sentences(f"It costs {cost}, {more}.", after, why)


def _for_nothing(analysis: Analysis) -> str:
    if has_worth(analysis):
        why = f"No plan {'that keeps the verdict ' * _is_held(analysis)}is worth more than it costs."
    else:
        why = "No plan can be shown to be worth its cost."
    return sentences(why, _afterwards(analysis, analysis.results["verdict"]))


def _is_held(analysis: Analysis) -> bool:
    """Tell whether some plan was passed over for making the verdict worse, although it gains more."""
    appraisal = analysis.results["appraisal"]

    def gain(plan: Plan) -> float:
        return plan["justified"][deciding_figure(analysis.file, plan["justified"])] - plan["cost"]

    best, chosen = max(appraisal["plans"], key=gain), plan_of(appraisal, appraisal["recommended"])
    return chosen is not None and gain(best) > gain(chosen) and best["verdict"] != chosen["verdict"]


def _nearest(analysis: Analysis, plan: Plan) -> str:
    excess, remains = plan["excess"], "The risk stays intolerable whichever are taken, so other measures are needed."
    if excess is None:
        return remains
    if excess > 1:
        still = f"the risk is still {number(excess, digits=2, limits=[1])} times what is tolerable"
    else:
        still = "the risk is within its limits at first sight, but passes them over time"
    if not plan["measures"]:
        return f"{remains} None of these comes nearer than doing nothing: {still}."
    name = plan_in_words(analysis.file, plan["measures"])
    return f"{remains} Nearest comes {name}, for {_cost(analysis, plan)}: with it {still}."


def _cheapest(analysis: Analysis) -> str:
    """Name the cheapest way out of an intolerable risk, if that is not the recommended plan."""
    appraisal = analysis.results["appraisal"]
    plan = plan_of(appraisal, appraisal["cheapest_tolerable"])
    if not (plan and _is_intolerable(analysis)) or plan["measures"] == appraisal["recommended"]:
        return ""
    name = plan_in_words(analysis.file, plan["measures"])
    return f"The cheapest tolerable plan is {name}, at {money(plan['cost'], currency_of(analysis))}."


def _cost(analysis: Analysis, plan: Plan, digits: int = 2) -> str:
    file = analysis.file
    if not (plan["cost"] and file.appraisal):
        return "nothing"
    is_yearly = any(one.yearly_cost for one in file.measures if one.id in plan["measures"])
    return (
        money(plan["cost"], file.appraisal.currency, digits)
        + f" over {counted(file.appraisal.years, 'year')}" * is_yearly
    )


def _is_intolerable(analysis: Analysis) -> bool:
    return analysis.results["verdict"]["overall"] == "intolerable"


def _afterwards(analysis: Analysis, after: Overall) -> str:
    before = analysis.results["verdict"]["overall"]
    if not analysis.results["judged"] and after["complete"]:
        return "Nothing is judged against limits, so this does not say whether the risk is tolerable."
    if not after["overall"]:
        lifted = "With it nothing that is judged is intolerable. " * _is_intolerable(analysis)
        return f"{lifted}The study is not fully judged, so the risk may {'still ' * bool(lifted)}be intolerable."
    if before == after["overall"]:
        return f"The risk stays {before}."
    return (
        f"It takes the risk from {before} to {after['overall']}." if before else f"The risk is then {after['overall']}."
    )


def _awaited(analysis: Analysis) -> str:
    ids = [one.id for one in analysis.file.measures if one.awaits]
    left_out = (
        f"{plural(len(ids), 'awaits', 'await')} the panel's ratings, and {plural(len(ids), 'is', 'are')} left out"
    )
    return f"{plan_in_words(analysis.file, ids)} {left_out}." if ids else ""


def premises(analysis: Analysis) -> list[str]:
    """Say what the advice rests on: the deciding figure, and the losses that count for nothing."""
    return [said for said in (_by_figure(analysis), _without_worth(analysis)) if said]


def _by_figure(analysis: Analysis) -> str:
    appraisal, currency = analysis.results["appraisal"], currency_of(analysis)
    plan = plan_of(appraisal, appraisal["recommended"])
    if not (plan and plan["measures"]):
        return ""
    figure = deciding_figure(analysis.file, plan["justified"])
    other = other_figure(figure)
    if money(plan["justified"][figure], currency) == money(plan["justified"][other], currency):
        return ""
    pays = pays_by(plan, other)
    turn = "" if pays == pays_by(plan, figure) else ", which covers its cost" if pays else ", less than it costs"
    worth = money(plan["justified"][other], currency, digits_apart(plan["cost"], plan["justified"][other], 2))
    return f"Its worth goes by the {FIGURE_NAMES[figure]}. By the {FIGURE_NAMES[other]} it is {worth}{turn}."


def _without_worth(analysis: Analysis) -> str:
    units = [f"“{clipped(unit, 60)}”" for unit in analysis.results["appraisal"]["without_worth"]]
    if not analysis.results["expected_loss"]:
        return "No outcome has a loss, so only costs and verdicts count."
    if not has_worth(analysis):
        return f"No loss was given a worth ({joined(units)}), so only costs and verdicts count."
    its = plural(len(units), "it", "them")
    return f"No worth was given to {joined(units)}, so averting {its} adds nothing to a plan's worth." if units else ""


def harms(analysis: Analysis) -> Iterator[str]:
    """Say what each measure makes worse, of those that do."""
    file, results, totals = analysis.file, analysis.results, totals_of(analysis.file)
    for id in results["measures"]:
        raised = {
            f"“{clipped(name, 60)}”": None
            for figure in analysis.rule.figures
            for name, less in averted_by(results, totals, id, figure).items()
            if less < 0
        }
        worse = [
            f"“{clipped(file.elements[key].name, 100)}”" if key in file.elements else f"the {clipped(key, 100)}"
            for key in judged_worse(results, id)
        ]
        said = [
            raised and f"raises the expected loss of {joined(raised)}",
            worse and f"worsens the verdict of {joined(worse)}",
        ]
        if raised or worse:
            yield capitalised(
                f"{plan_in_words(file, [id])} {', and '.join(one for one in said if isinstance(one, str))}."
            )
