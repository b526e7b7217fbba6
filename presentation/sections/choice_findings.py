"""The choice in sentences: which plan is recommended and why, and what that rests on."""

from collections.abc import Iterator
from typing import NamedTuple

from engine.notation import counted, plural
from engine.results import Overall, Plan
from engine.results.choice import averted_by, deciding_figure, judged_worse, pays_by, plan_of
from engine.results.rule import JudgedFigure
from engine.study.losses import totals_of
from presentation.analysis import AnalysedFile, Analysis
from presentation.loss_words import person_in
from presentation.measure_words import digits_apart, money, plan_in_words
from presentation.words import FIGURE_NAMES, clipped, joined, number, sentences

NO_EXCUSE = "A cost-benefit figure does not excuse an intolerable risk, or a lapse from good practice."
# Where no loss has a worth, to recommend doing nothing would pass a lack of figures off as a finding.
NOT_SHOWN = "No measure can be shown to be worth its cost."
_LONGEST_HEADLINE = 150


class Advice(NamedTuple):
    headline: str
    reasons: str


def currency_of(analysis: Analysis) -> str:
    return analysis.file.appraisal.currency if analysis.file.appraisal else ""


def has_worth(analysis: AnalysedFile) -> bool:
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
        headline, reasons = _for_nothing(analysis)
    else:
        plan, name = plan_of(appraisal, ids), plan_in_words(file, ids)
        is_long = len(name) > _LONGEST_HEADLINE
        headline = f"Recommended: {f'a plan of {len(ids)} measures' if is_long else name}."
        reasons = sentences(
            plan and _for_plan(analysis, plan), is_long and f"Its measures are {name}.", _cheapest(analysis)
        )
    incomplete = f"Only {counted(appraisal['tried'], 'plan was', 'plans were')} tried, so a better one may exist."
    return Advice(headline, sentences(reasons, not appraisal["complete"] and incomplete, _awaited(analysis)))


def _for_plan(analysis: Analysis, plan: Plan) -> str:
    figure, after = deciding_figure(analysis.file, plan["justified"]), _afterwards(analysis, plan["verdict"])
    tried = "" if analysis.results["appraisal"]["complete"] else " tried"
    allowed = "are not intolerable" if _is_intolerable(analysis) else "do not worsen the verdict"
    among = f"Of the plans{tried} that {allowed}" if _is_held(analysis) else f"Of all the plans{tried}"
    if not has_worth(analysis):
        why = _is_intolerable(analysis) and f"Of the plans{tried} that {allowed}, it is the cheapest."
        return sentences(f"This plan costs {_cost(analysis, plan)}.", why, after)
    digits = digits_apart(plan["cost"], plan["justified"][figure], 2)
    cost, worth = _cost(analysis, plan, digits), money(plan["justified"][figure], currency_of(analysis), digits)
    if pays_by(plan, figure):
        why = f"{among}, its worth exceeds its cost by most."
        return sentences(f"This plan costs {cost}, and up to {worth} is worth spending on it.", why, after)
    more = (
        f"more than the {worth} that is worth spending on it"
        if plan["justified"][figure] > 0
        else "and saves nothing in money"
    )
    why = f"An intolerable risk must be reduced all the same. {among}, it costs least beyond its worth."
    return sentences(f"This plan costs {cost}, {more}.", why, after)


def _for_nothing(analysis: Analysis) -> Advice:
    after = _afterwards(analysis, analysis.results["verdict"])
    if not has_worth(analysis):
        return Advice(NOT_SHOWN, f"No loss has a worth to set against it. {after}")
    which = " tried" * (not analysis.results["appraisal"]["complete"]) + " that keeps the verdict" * _is_held(analysis)
    return Advice("Recommended: take none of these measures.", f"No plan{which} is worth more than it costs. {after}")


def _is_held(analysis: Analysis) -> bool:
    """Tell whether some plan was passed over for its verdict, although it gains more."""
    appraisal = analysis.results["appraisal"]

    def gain(plan: Plan) -> float:
        return plan["justified"][deciding_figure(analysis.file, plan["justified"])] - plan["cost"]

    best, chosen = max(appraisal["plans"], key=gain), plan_of(appraisal, appraisal["recommended"])
    return chosen is not None and gain(best) > gain(chosen) and best["verdict"] != chosen["verdict"]


def _nearest(analysis: Analysis, plan: Plan) -> str:
    excess, remains = plan["excess"], "The risk stays intolerable whichever are taken, so other measures are needed."
    if excess is None:
        return remains
    left = "within its limits only if time is left out"
    if excess > 1:
        left = f"at {number(excess, digits=2, limits=[1])} times what is tolerable"
    if not plan["measures"]:
        return f"{remains} No plan comes nearer than doing nothing, which leaves the risk {left}."
    name = plan_in_words(analysis.file, plan["measures"])
    return f"{remains} The nearest plan is {name}. It costs {_cost(analysis, plan)}, and leaves the risk {left}."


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


def passed_over(analysis: Analysis) -> str:
    """Name the measures that pay alone and yet are not in the recommended plan, if all plans were tried."""
    appraisal = analysis.results["appraisal"]
    if not (appraisal["complete"] and appraisal["recommended"] and has_worth(analysis)):
        return ""
    ids = [
        id
        for id, one in analysis.results["measures"].items()
        if id not in appraisal["recommended"] and pays_by(one, deciding_figure(analysis.file, one["justified"]))
    ]
    pays = plural(len(ids), "is worth its cost alone, but no plan with it", "each pay alone, but no plan with them")
    return f"{plan_in_words(analysis.file, ids)} {pays} is better than this one." if ids else ""


def harms(analysis: Analysis) -> Iterator[str]:
    """Say what each measure makes worse, of those that do."""
    file, results, totals = analysis.file, analysis.results, totals_of(analysis.file)
    for id in results["measures"]:
        averted = [averted_by(results, totals, id, figure) for figure in analysis.rule.figures]
        greater = [one.name for one in totals if any(own.get(one.name, 0) < 0 for own in averted)]
        raised = [f"“{clipped(name, 60)}”" for name in greater if not person_in(name)]
        chances = [f"the {clipped(name, 100)}" for name in greater if person_in(name)]
        worse = [f"“{clipped(analysis.name_of(key), 100)}”" for key in judged_worse(results, id)]
        said = [f"raises the expected loss in {joined(raised)}"] if raised else []
        said += [f"raises {joined(chances)}"] if chances else []
        said += [f"worsens the verdict of {joined(worse)}"] if worse else []
        if said:
            yield f"{plan_in_words(file, [id])} {', and '.join(said)}."
