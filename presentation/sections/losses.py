"""Expected losses, with a total for each unit."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from engine.notation import counted
from engine.results import TotalLoss, expected_loss_of, figures_of
from engine.study.parts import Element
from engine.study.schema import Outcome
from engine.study.values import trapezoid
from presentation.analysis import AnalysedFile, Analysis
from presentation.blocks import Field, Listing, Paragraph, Part, Rank, Special
from presentation.charts.marks import is_fuzzy
from presentation.deciding import Lead, usual_figure
from presentation.scales import scales_of
from presentation.sections import AnyEdition, View, section, table
from presentation.sections.outcomes import card_of, curve_charts
from presentation.spans import Span, Text, name, phrase
from presentation.values import (
    BOUND_KEYS,
    VALUE_KEYS,
    Valued,
    plain_values,
    ranges_card,
    ranges_chart,
    remarks,
    unit_of,
    value_cells,
    value_fields,
)
from presentation.words import clipped, is_bounded, left_out, sentences, under

_MOST_ROWS, _MOST_TOTALS = 40, 6
_BY_OUTCOME = "Outcomes by expected loss"
_TOTAL = Element.model_construct(id="", label="Total")


@section("Expected loss", question="How bad?")
def losses(view: View) -> Iterator[Part]:
    totals = [(total, _rows(view, total)) for total in view.results["expected_loss"]]
    outcomes, fuzzy_first = len(view.results["outcomes"]), view.file.method.headline == "fuzzy"
    if view.is_report and totals:
        without = outcomes - sum(len(rows) for _, rows in totals)
        yield Paragraph(
            sentences(
                "An outcome's expected loss is its value times its loss. A total's fuzzy range can be narrower than "
                "the sum of its parts' ranges: no barrier is at its worst for one outcome and at its best for another.",
                without and f"The totals leave out {counted(without, 'outcome')} without a loss.",
                left_out(len(totals) - _MOST_TOTALS, "total"),
            )
        )
        yield from (_under_total(view, total, rows) for total, rows in totals[:_MOST_TOTALS])
    for place, (total, rows) in enumerate(totals, 1):
        if view.is_terminal:
            yield plain_values(view, "Expected loss, by rank", [*rows, Valued(_TOTAL, total)])
        elif view.is_page:
            card = card_of(f"expected loss in {total['unit']}", _TOTAL, total, fuzzy_first=fuzzy_first)
            loss = {"is_inexact": any(row.is_inexact for row in rows), "left_out": outcomes - len(rows)}
            yield Special("studies/results/card.html", {"card": card, "place": place, "loss": loss})
            yield ranges_card(view, _BY_OUTCOME, rows, fuzzy_first=fuzzy_first)
        else:
            axis = f"Expected loss, {total['unit']}"
            yield from curve_charts(f"expected-loss-{place}", "The expected loss", total, {}, axis)
            yield ranges_chart(f"expected-loss-{place}-by-outcome", _BY_OUTCOME, rows, axis=axis)


def _rows(view: View, total: TotalLoss) -> list[Valued]:
    rows, scales = [], scales_of(unit_of(view.analysis, id) for id in total["outcomes"])
    for id in total["outcomes"]:
        outcome, result = view.analysis.element(id), view.analysis.by_id[id]
        assert isinstance(outcome, Outcome)
        unit = total.get("loss_unit") or outcome.loss_unit or ""
        corners = [f"{corner:,.12g}" for corner in trapezoid(outcome.all_losses[unit])]
        loss = " to ".join(dict.fromkeys(corners[::3])) if view.is_page else " / ".join(dict.fromkeys(corners))
        note = f"Loss: {loss} {unit}"
        row = Valued(outcome, expected_loss_of(result, unit), note=note, of="loss", is_inexact=is_bounded(result))
        scale = scales[result.get("unit")]._replace(unit=total["unit"])
        which = usual_figure(view.file, view.results, id)
        rows.append(row.among_others(scale, Lead(which, figures_of(row.value)[which])))
    return sorted(rows, key=lambda row: row.value["rank"])


def _under_total(view: View, total: TotalLoss, outcomes: list[Valued]) -> Listing[Valued]:
    """List the outcomes for a report, under their total in bold."""
    rows = [Valued(_TOTAL, total), *outcomes]

    def bold_in_total(field: Field[Valued]) -> Field[Valued]:
        return replace(
            field, value=lambda row: Span(str(field.value(row)), "strong") if row is rows[0] else field.value(row)
        )

    def named(row: Valued) -> Text:
        if row is rows[0]:
            return Span("Total", "strong")
        return phrase(name(row.element), row.converted and under(f"In {row.unit}"), *remarks(row))

    fields: list[Field[Valued]] = [
        Rank("Rank", lambda row: row.value.get("rank", ""), share=0.7),
        Field("Outcome", named, share=4),
        *map(bold_in_total, value_fields(view, rows)),
    ]
    note = sentences(
        any(is_fuzzy(row.value) for row in rows)
        and "A loss of several numbers is the least, the most likely and the greatest.",
        any(row.is_inexact for row in rows) and "Not exact: some outcomes are known only by their bounds.",
    )
    unless = " unless a row names another unit" * any(row.converted for row in rows)
    caption = f"Expected loss, in {clipped(total['unit'], 60)}{unless}"
    return Listing(caption, fields, rows, note, most=1 + _MOST_ROWS, noun="outcome")


@table("expected-loss", f"id label kind rank {VALUE_KEYS} {BOUND_KEYS}", takes=AnalysedFile)
def loss_rows(analysis: AnyEdition) -> Iterator[Mapping[str, object]]:
    """Yield each total and then its outcomes, which the rounded edition withholds."""
    for total in analysis.results["expected_loss"]:
        exact = {id: not is_bounded(analysis.by_id[id]) for id in total["outcomes"]}
        yield value_cells(total, is_exact=all(exact.values())) | {"kind": "total"}
        if isinstance(analysis, Analysis):
            own = {id: expected_loss_of(analysis.by_id[id], total.get("loss_unit", "")) for id in exact}
            for id in sorted(own, key=lambda id: own[id]["rank"]):
                about = {"id": id, "label": analysis.element(id).label, "kind": "outcome"}
                yield value_cells(own[id], is_exact=exact[id]) | about
