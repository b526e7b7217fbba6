"""The plans that no other beats: their chart, its table, and the CSV file with every figure."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from engine.notation import counted
from engine.results import AppraisalResults, Plan
from engine.results.choice import deciding_figure
from engine.study.losses import totals_of
from presentation.analysis import Analysis
from presentation.blocks import Box, Field, Listing, Number, Part
from presentation.charts.chart import Chart
from presentation.charts.plans import Placed, plans_plot
from presentation.measure_words import money, plan_title
from presentation.sections import View, table
from presentation.sections.choice_findings import currency_of, has_worth
from presentation.sections.choice_measures import amount_of, telling_total, triple_cells, triple_keys, yearly_unit
from presentation.words import FIGURE_NAMES, clipped, overall_badges, sentences, under

_TITLE = "Plans: cost against what remains"
_MOST_ON_PAGE, _MOST_ELSEWHERE = 60, 12


class _Remains(NamedTuple):
    """The one figure by which the chart and its table say what remains."""

    title: str
    of: Callable[[Plan], float]
    write: Callable[[float], str | float]
    is_money: bool = False
    note: str = ""


def plans_of(appraisal: AppraisalResults) -> list[Plan]:
    """List the plans that no other beats, and the one that comes nearest where none is enough."""
    plans, nearest = appraisal["plans"], appraisal.get("nearest")
    return sorted([*plans, nearest], key=lambda one: one["cost"]) if nearest and nearest not in plans else plans


def roles_of(appraisal: AppraisalResults, plan: Plan) -> list[str]:
    nearest = appraisal["nearest"]["measures"] if "nearest" in appraisal else None
    named = {
        "recommended": appraisal["recommended"],
        "cheapest tolerable": appraisal["cheapest_tolerable"],
        "nearest": nearest,
    }
    return [role for role, measures in named.items() if measures == plan["measures"]]


def plan_parts(view: View) -> Iterator[Part]:
    analysis, appraisal = view.analysis, view.results["appraisal"]
    plans, currency = plans_of(appraisal), clipped(currency_of(analysis), 20)
    if len(plans) < 2:
        return
    remains = _remains(analysis, plans)
    listing = _listing(view, plans, remains)
    if not remains:
        yield listing
        return
    placed = [
        Placed(
            one["cost"], remains.of(one), one["verdict"]["overall"], [*map(str.capitalize, roles_of(appraisal, one))]
        )
        for one in plans
    ]
    title = f"{remains.title}, {currency}" if remains.is_money and has_worth(analysis) else remains.title
    chart = Chart(
        "plans", _TITLE + "." * view.is_paper, plans_plot(placed, f"Cost, {currency}", title, is_money=remains.is_money)
    )
    if view.is_page:
        yield Box(
            "card",
            _TITLE,
            [replace(chart, caption=""), Box("fold", f"The {len(plans):,} plans as a table", [listing], "plans")],
        )
    else:
        yield from (chart, listing)


def _remains(analysis: Analysis, plans: list[Plan]) -> _Remains | None:
    """Choose what the losses are worth, or else the most telling total, or else the distance from what is tolerable."""
    file, telling = analysis.file, telling_total(analysis)
    if telling and file.appraisal:
        is_worth = has_worth(analysis)
        triples = [one["remaining_worth"] if is_worth else one["remaining"][telling.name] for one in plans]
        # One figure for all, or the plans could not be compared.
        figure = deciding_figure(file, *triples)
        by = f"What remains goes by the {FIGURE_NAMES[figure]}." * any(one["point"] != one["fuzzy"] for one in triples)
        if not is_worth:
            title = f"Remains, {clipped(yearly_unit(telling), 60)}"
            return _Remains(
                title,
                lambda one: one["remaining"][telling.name][figure],
                lambda one: amount_of(analysis, telling, one),
                note=by,
            )
        note = f"The losses that remain are given at their worth over {counted(file.appraisal.years, 'year')}"
        note += ", without disproportion." if any(one.disproportion != 1 for one in file.loss_units) else "."
        return _Remains(
            "Losses that remain",
            lambda one: one["remaining_worth"][figure],
            lambda amount: money(amount, currency_of(analysis), 3),
            is_money=True,
            note=sentences(note, by),
        )
    if all(one["excess"] is not None for one in plans):
        return _Remains("Risk, as a multiple of what is tolerable", lambda one: one["excess"] or 0.0, float)
    return None


def _listing(view: View, plans: list[Plan], remains: _Remains | None) -> Listing[Plan]:
    analysis, appraisal, currency = view.analysis, view.results["appraisal"], currency_of(view.analysis)
    most = view.pick(_MOST_ELSEWHERE, page=_MOST_ON_PAGE)
    # The plans that the advice names stay, wherever the list is cut.
    kept = sorted(plans, key=lambda one: not roles_of(appraisal, one))[:most]
    rows = sorted(plans, key=lambda one: one not in kept)

    def roles(plan: Plan) -> str:
        return " and ".join(roles_of(appraisal, plan)).capitalize()

    def worth(plan: Plan) -> str:
        return money(plan["justified"][deciding_figure(view.file, plan["justified"])], currency, 3)

    def title(plan: Plan) -> str:
        return (
            " + ".join(plan["measures"]) or "nothing" if view.is_terminal else plan_title(view.file, plan["measures"])
        )

    fields: list[Field[Plan]] = [
        Field("Plan", title, lambda one: [under(roles(one))], share=4.4),
        Number("Cost", lambda one: money(one["cost"], currency, 3), share=1.8),
        *([Number(remains.title, lambda one: remains.write(remains.of(one)), share=1.8)] if remains else []),
        Number("Most worth spending", worth, shown=has_worth(analysis), share=1.8),
        Field(
            "Verdict afterwards",
            lambda one: overall_badges(one["verdict"]),
            shown=any(overall_badges(one["verdict"]) for one in plans),
            label="Verdict afterwards",
            share=1.5,
        ),
        Field("", roles, shown=view.is_terminal),
    ]
    note = sentences(
        f"Of the {appraisal['tried']:,} plans tried, these are those that no other beats in cost, worth and verdict.",
        "nearest" in appraisal and appraisal["nearest"] not in appraisal["plans"] and "The nearest is added.",
        remains and remains.note,
    )
    caption = "" if view.is_page and remains else "The plans, the cheapest first"
    return Listing(caption, fields, rows, note, most=most, noun="plan", look="appraised")


@table(
    "plans",
    f"plan measures currency cost {triple_keys('benefit', 'justified', 'remaining_worth')} decided_by verdict "
    f"verdict_complete excess recommended cheapest_tolerable nearest loss_unit unit {triple_keys('remaining')}",
    is_offered=lambda results: results.get("appraisal"),
)
def plan_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    """Yield a row for each plan and total."""
    if not (appraisal := analysis.results.get("appraisal")):
        return
    totals = totals_of(analysis.file)
    for place, plan in enumerate(plans_of(appraisal), 1):
        roles = roles_of(appraisal, plan)
        cells = triple_cells(
            benefit=plan["benefit"], justified=plan["justified"], remaining_worth=plan["remaining_worth"]
        )
        cells |= {role.replace(" ", "_"): role in roles for role in ("recommended", "cheapest tolerable", "nearest")}
        cells |= {
            "plan": place,
            "measures": " ".join(plan["measures"]),
            "currency": currency_of(analysis),
            "cost": plan["cost"],
            "decided_by": deciding_figure(analysis.file, plan["justified"]),
            "verdict": plan["verdict"]["overall"],
            "verdict_complete": plan["verdict"]["complete"],
            "excess": plan["excess"],
        }
        for total in totals:
            own = triple_cells(remaining=plan["remaining"][total.name])
            yield cells | own | {"loss_unit": total.loss_unit, "unit": yearly_unit(total)}
        if not totals:
            yield cells
