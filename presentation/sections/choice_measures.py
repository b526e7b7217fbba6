"""Each measure taken alone: the table for readers, and the CSV file with every figure."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from engine.results import MeasureResult
from engine.results.choice import averted_by, deciding_figure, pays_by
from engine.results.rule import JUDGED_FIGURES, JudgedFigure, judged_figures
from engine.study.losses import Total, totals_of, unit_of_expected_loss
from engine.study.measures import Measure
from presentation.analysis import Analysis
from presentation.blocks import Box, Cell, Field, Listing, Named, Number, Part
from presentation.measure_words import digits_apart, money, period_in_words
from presentation.sections import View, table
from presentation.sections.choice_findings import currency_of, has_worth, other_figure
from presentation.sections.drivers import main_ways
from presentation.spans import Link, Piece, Span, trace
from presentation.values import focus_ids
from presentation.words import (
    FIGURE_NAMES,
    NOTHING,
    capitalised,
    clipped,
    joined,
    number,
    overall_badges,
    sentences,
    under,
    with_unit,
)

_DEATHS = re.compile(r"deaths?|fatality|fatalities|lives( lost)?|loss of life", re.IGNORECASE)
_MOST_OTHER_TOTALS = 2


class _Row(NamedTuple):
    measure: Measure
    result: MeasureResult
    figure: JudgedFigure  # by which all its figures go


def telling_total(analysis: Analysis) -> Total | None:
    """Choose the total to speak of. Of those that a measure moves, that is deaths, or else another harm."""
    results, totals = analysis.results, totals_of(analysis.file)
    moved = {name for id in results["measures"] for name in averted_by(results, totals, id, "fuzzy")}

    def rank(total: Total) -> tuple[bool, ...]:
        is_harm = total.loss_unit != currency_of(analysis)
        return total.name in moved, bool(total.to_yearly), _is_deaths(total), is_harm, bool(total.worth)

    return max(totals, key=rank, default=None)


def _is_deaths(total: Total) -> bool:
    return bool(_DEATHS.fullmatch(total.loss_unit))


def yearly_unit(total: Total) -> str:
    """Give the unit of what is averted or remains of a total."""
    return unit_of_expected_loss(total.loss_unit, "per year") if total.per and total.to_yearly else total.unit


def amount_of(analysis: Analysis, total: Total, amount: float) -> str | float:
    """Give an amount of a total for a cell, written out if it is money."""
    return money(amount, total.loss_unit, 3) if total.loss_unit == currency_of(analysis) else amount


def measures_table(view: View) -> Iterator[Part]:
    """List the measures by the deciding figure. The page folds the same by the other figure below it."""
    analysis, rows = view.analysis, _rows(view.analysis)
    others = [row._replace(figure=other_figure(row.figure)) for row in rows]
    leading = _leading(analysis)
    is_fuzzy = any(_figures(one, leading) != _figures(other, leading) for one, other in zip(rows, others, strict=True))
    fields = _fields(view, rows, is_fuzzy=is_fuzzy)
    title, note = "Each measure, taken alone", sentences(is_fuzzy and f"Figures go by {_by(rows)}.", _basis(analysis))
    if not view.is_page:
        yield Listing(title, fields, rows, note)
        return
    parts: list[Part] = [Listing("", fields, rows, note, look="appraised", hook="measure")]
    if is_fuzzy:
        same = Listing("", _fields(view, others, is_fuzzy=True, decides=False), others, look="appraised")
        parts.append(Box("fold", f"The same by {_by(others, 'the other figure')}", [same]))
    yield Box("card", title, parts)


def _rows(analysis: Analysis) -> list[_Row]:
    file, found, telling, rows = analysis.file, analysis.results["measures"], telling_total(analysis), []
    leading = _leading(analysis)
    for measure in (one for one in file.measures if one.id in found):
        result = found[measure.id]
        ties = [result["averted"][telling.name]] if telling else []
        ties += [judged_figures(result["values"][id]) for id in leading]  # type: ignore[misc]
        rows.append(_Row(measure, result, deciding_figure(file, result["justified"], *ties)))
    return rows


def _leading(analysis: Analysis) -> list[str]:
    """List the result that stands for the risk of a study without losses, if the measures' results have one."""
    values = [one["values"] for one in analysis.results["measures"].values()]
    ids = (*analysis.grounds, *main_ways(analysis), *focus_ids(analysis), *values[0])
    return [id for id in ids if id in analysis.by_id and all(id in own for own in values)][:1]


def _figures(row: _Row, leading: list[str]) -> list[str]:
    """Write the figures that a row's choice of figure bears on."""
    values = [judged_figures(row.result["values"][id])[row.figure] for id in leading]
    return [number(one) for one in (*values, *(own[row.figure] for own in row.result["averted"].values()))]


def _by(rows: list[_Row], several: str = "the greater of the point and the fuzzy value") -> str:
    return f"the {FIGURE_NAMES[rows[0].figure]}" if len({row.figure for row in rows}) == 1 else several


def _fields(view: View, rows: list[_Row], *, is_fuzzy: bool, decides: bool = True) -> list[Field[_Row]]:
    analysis, currency, telling = view.analysis, currency_of(view.analysis), telling_total(view.analysis)
    totals, chosen = totals_of(analysis.file), analysis.results["appraisal"]["recommended"] or ()
    is_mixed = is_fuzzy and len({row.figure for row in rows}) > 1

    def beside_name(row: _Row) -> Iterator[Piece]:
        is_chosen = decides and row.measure.id in chosen
        yield is_chosen and under("Recommended" if len(chosen) == 1 else "In the recommended plan")
        yield is_mixed and under(f"By the {FIGURE_NAMES[row.figure]}")
        if decides and view.may_ask_again:
            yield Span("Adopt", "under", link=Link(page="adopt-measure", query={"id": row.measure.id}))

    def compared(row: _Row, amount: float) -> str:
        return money(amount, currency, digits_apart(row.result["cost"], row.result["justified"][row.figure], 3))

    def worth(row: _Row) -> str:
        # What is left of two equal totals is rounding.
        averts = averted_by(analysis.results, totals, row.measure.id, row.figure)
        return compared(row, row.result["justified"][row.figure] if averts else 0)

    def beside_worth(row: _Row) -> Iterator[Piece]:
        yield under("Worth its cost" if pays_by(row.result, row.figure) else "Not worth its cost")
        if is_fuzzy and not view.is_page:
            other = other_figure(row.figure)
            yield under(f"{FIGURE_NAMES[other].capitalize()}: {money(row.result['justified'][other], currency, 3)}")

    return [
        Named("Measure", lambda row: row.measure, beside_name, share=2.3),
        Number("Cost", lambda row: compared(row, row.result["cost"]), share=1.7, link=_working("cost")),
        *(
            _averted_fields(analysis, telling)
            if telling
            else (_result_field(analysis, id) for id in _leading(analysis))
        ),
        Number(
            "Most worth spending",
            worth,
            beside_worth,
            shown=has_worth(analysis),
            link=_working("justified"),
            share=2.2,
        ),
        Field(
            "Verdict afterwards",
            lambda row: overall_badges(row.result["verdict"]),
            shown=decides and any(overall_badges(row.result["verdict"]) for row in rows),
            label="Verdict afterwards",
            share=1.5,
        ),
    ]


def _working(anchor: str) -> Callable[[_Row], Link]:
    return lambda row: trace(anchor, of="measure", measure=row.measure.id)


def _averted_fields(analysis: Analysis, telling: Total) -> list[Field[_Row]]:
    totals = totals_of(analysis.file)

    def averted(row: _Row) -> dict[str, float]:
        return averted_by(analysis.results, totals, row.measure.id, row.figure)

    def others(row: _Row) -> Iterator[Piece]:
        # Money always, and any other total only where the row would otherwise seem to avert nothing.
        own = averted(row)
        for total in [one for one in totals if one.name in own and one.name != telling.name][:_MOST_OTHER_TOTALS]:
            amount, per = own[total.name], yearly_unit(total).removeprefix(total.loss_unit)
            per = "" if yearly_unit(telling).removeprefix(telling.loss_unit) == per else per or " in all"
            if total.loss_unit == currency_of(analysis):
                yield under(f"and {money(amount, total.loss_unit, 3)}{per}")
            elif telling.name not in own:
                yield under(f"and {number(amount)} {clipped(total.loss_unit, 60)}{per}")

    def cost_per(row: _Row) -> Cell:
        ratio = row.result["cost_per_averted"][telling.name][row.figure]
        return NOTHING if ratio is None else money(ratio, currency_of(analysis), 3)

    one = clipped(telling.loss_unit, 20) if telling.loss_unit == currency_of(analysis) else "unit"
    return [
        Number(
            f"{capitalised(clipped(yearly_unit(telling), 60))} averted",
            lambda row: amount_of(analysis, telling, averted(row).get(telling.name, 0.0)),
            others,
            share=2.2,
            link=_working("averted"),
        ),
        Number(
            f"Cost per {'death' if _is_deaths(telling) else one} averted",
            cost_per,
            shown=bool(telling.to_yearly),
            link=_working("cost-per-averted"),
            share=2,
        ),
    ]


def _result_field(analysis: Analysis, id: str) -> Field[_Row]:
    """Make the column of a result with each measure, for a study without losses."""
    today, limits = analysis.by_id[id], analysis.thresholds(id)

    def before(row: _Row) -> Iterator[Piece]:
        yield under(with_unit(f"from {number(judged_figures(today)[row.figure], limits=limits)}", today.get("unit")))

    return Number(
        f"{clipped(analysis.name_of(id), 60)}, afterwards",
        lambda row: judged_figures(row.result["values"][id])[row.figure],
        before,
        limits=lambda _: limits,
        share=2.2,
    )


def _basis(analysis: Analysis) -> str:
    assert analysis.file.appraisal is not None
    period = period_in_words(analysis.file.appraisal)
    discounted = bool(analysis.file.appraisal.discount_rate and analysis.results["expected_loss"]) and (
        f"What is averted is discounted too, so a yearly amount counts {analysis.results['appraisal']['annuity']:.4g} "
        "times."
    )
    if not has_worth(analysis):
        return sentences(f"Costs are added up {period}.", discounted)
    factors = {
        f"{total.about.disproportion:.6g} for {clipped(total.loss_unit, 60)}": None
        for total in totals_of(analysis.file)
        if total.worth and total.about.disproportion != 1
    }
    return sentences(
        f"Costs and worth are added up {period}.",
        discounted,
        factors and f"The most worth spending includes a factor of disproportion of {joined(factors)}.",
        len(analysis.results["measures"]) > 1 and "Measures against one cause are worth less together than their sum.",
    )


def triple_keys(*names: str) -> str:
    return " ".join(f"{name}_{figure}" for name in names for figure in JUDGED_FIGURES)


def triple_cells(**triples: Mapping[str, object]) -> dict[str, object]:
    return {f"{name}_{figure}": triple[figure] for name, triple in triples.items() for figure in JUDGED_FIGURES}


@table(
    "measures",
    f"id label currency cost {triple_keys('benefit', 'justified')} decided_by worthwhile recommended verdict "
    f"verdict_complete loss_unit unit {triple_keys('averted', 'cost_per_averted')} awaits",
    is_offered=lambda results: results.get("measures"),
)
def measure_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    """Yield a row for each measure and total. A measure that awaits ratings has one, without figures."""
    rows = {row.measure.id: row for row in _rows(analysis)} if "measures" in analysis.results else {}
    totals = totals_of(analysis.file)
    for measure in analysis.file.measures:
        cells: dict[str, object] = {"id": measure.id, "label": measure.label, "currency": currency_of(analysis)}
        if measure.id not in rows:
            yield cells | {"awaits": "; ".join(measure.awaits)}
            continue
        _, result, figure = rows[measure.id]
        cells |= triple_cells(benefit=result["benefit"], justified=result["justified"]) | {
            "cost": result["cost"],
            "decided_by": figure,
            "worthwhile": result["worthwhile"],
            "recommended": measure.id in (analysis.results["appraisal"]["recommended"] or ()),
            "verdict": result["verdict"]["overall"],
            "verdict_complete": result["verdict"]["complete"],
        }
        for total in totals:
            own = triple_cells(
                averted=result["averted"][total.name], cost_per_averted=result["cost_per_averted"][total.name]
            )
            yield cells | own | {"loss_unit": total.loss_unit, "unit": yearly_unit(total)}
        if not totals:
            yield cells
