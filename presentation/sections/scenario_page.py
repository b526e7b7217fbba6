"""The cards on a scenario's own page."""

from collections.abc import Iterator

from engine.notation import counted
from presentation.blocks import Box, Field, Legend, Listing, Named, Number, Paragraph, Part, Rank
from presentation.charts import strips
from presentation.sections import View
from presentation.sections.scenario_charts import change_strips
from presentation.sections.scenario_columns import bold_note, point_fields, result_fields
from presentation.sections.scenario_findings import MOST_CAUSES, MOST_RESULTS, Change, Findings
from presentation.spans import Piece, Span, spaced
from presentation.words import in_export, sentences, under


def scenario_cards(view: View, found: Findings) -> Iterator[Part]:
    """Show the results and the causes of a scenario without times, for its own page."""

    def beside(row: Change) -> list[Piece]:
        return [row.unit and Span(f"· {row.unit}", "muted")]

    if compared := found.compared():
        first = compared[:MOST_RESULTS]
        drawing = change_strips(first)
        fields: list[Field[Change]] = [Named("Result", lambda row: row.element, beside), *result_fields(view, first)]
        note = sentences(
            bold_note(found, first),
            f"The chart shows the points{', on a logarithmic axis' * drawing.across.is_log}.",
            drawing.remark,
        )
        listing = Listing("", fields, compared, note, most=MOST_RESULTS, strips=drawing, hook="result-of")
        yield Box("card", "Before and after", [Legend(drawing), listing])

    causes = found.causes()
    rows, unmoved = found.changes(list(causes)[:MOST_CAUSES]), len(found.result["variation"]) - len(causes)
    fields = [
        Rank("", lambda row: causes[row.element.id]),
        Named(
            "Event, by rank", lambda row: row.element, lambda row: [*beside(row), under(found.given(row.element.id))]
        ),
        Number("Variation", lambda row: row.variation, key="variation", look="strong"),
        *point_fields(),
    ]
    opening = spaced(
        "How far the scenario moves each event, against its own value.",
        found.evidence is not None and "Those at the top gain most from the evidence, so look there first.",
        Span("(after − before) / before", "code"),
    )
    closing = sentences(
        any((row.variation or 0) < 0 for row in rows) and "A hollow bar is negative: that event becomes less likely.",
        unmoved and f"{counted(unmoved, 'event does', 'events do')} not move.",
        in_export(len(causes) - len(rows)),
    )
    listing = Listing(
        "", fields, rows, strips=strips.bars([row.variation for row in rows]), look="ranges causes", hook="cause"
    )
    yield Box("card", "Causes, by their variation", [Paragraph(opening), listing, Paragraph(closing, "note")])
