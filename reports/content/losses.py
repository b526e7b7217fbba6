"""Expected losses, with a total for each unit."""

from collections.abc import Iterator

from engine.study.schema import Outcome
from engine.study.values import trapezoid
from presentation import words
from presentation.blocks import Block, Column, Paragraph, Span, Table, Text
from presentation.words import clipped, counted, left_out, named, numbers, sentences
from reports.content.material import Material

_MOST_ROWS = 40
_MOST_TOTALS = 6


def blocks(material: Material) -> Iterator[Block]:
    analysis = material.analysis
    totals = analysis.results.get("expected_loss", ())
    if not totals:
        return
    without = len(analysis.results["outcomes"]) - sum(len(total["outcomes"]) for total in totals)
    yield Paragraph(
        sentences(
            "An outcome's expected loss is its value times its loss. A total's fuzzy range can be narrower than the "
            "sum of its parts' ranges: no barrier is at its worst for one outcome and at its best for another.",
            without and f"The totals leave out {counted(without, 'outcome')} without a loss.",
            left_out(len(totals) - _MOST_TOTALS, "total"),
        )
    )
    for total in totals[:_MOST_TOTALS]:
        losses = {name: analysis.by_id[name]["expected_loss"] for name in total["outcomes"]}
        values = words.value_columns([total, *losses.values()])
        rows: list[list[Text]] = [
            ["", Span("Total", "strong"), *(Span(cell, "strong") for cell in words.value_cells(total, values))]
        ]
        for name in sorted(losses, key=lambda name: losses[name]["rank"])[:_MOST_ROWS]:
            outcome = analysis.element(name)
            assert isinstance(outcome, Outcome)
            corners = " / ".join(dict.fromkeys(f"{corner:,.12g}" for corner in trapezoid(outcome.loss or 0.0)))
            about = named(outcome, f"Loss: {corners} {outcome.loss_unit}")
            rows.append([str(losses[name]["rank"]), about, *words.value_cells(losses[name], values)])
        yield Table(
            f"Expected loss, in {clipped(total['unit'], 60)}",
            [numbers("Rank", 0.7), Column("Outcome", 4), *values],
            rows,
            sentences(
                len(values) > 1 and "A loss of several numbers is the least, the most likely and the greatest.",
                losses.keys() & material.bounded_ids and "Not exact: some outcomes are known only by their bounds.",
                left_out(len(losses) - _MOST_ROWS, "outcome"),
            ),
        )
    yield from material.charts("outcomes", only="expected-loss")
