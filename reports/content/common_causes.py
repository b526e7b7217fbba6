"""Groups of events that can fail together."""

from collections.abc import Iterator

from presentation.blocks import Block, Column, Paragraph, Table
from presentation.words import LONGEST_CELL, clipped, joined, left_out, named, number, numbers, sentences
from reports.content.material import Material
from studies.dashboard.common_causes import explanation, groups


def blocks(material: Material) -> Iterator[Block]:
    shown = groups(material.analysis)
    if not shown:
        return
    yield Paragraph(
        "The m members of a group have the same value Q. It is shared among independent parts, one for each set of "
        "members that can fail together. A part that fails k members has the value Q × x(k). Cut sets and importance "
        "name these parts."
    )
    for model in dict.fromkeys(one["model"] for one in shown["rows"]):
        yield Paragraph(f"{model.name}: {model.meaning}")
        yield Paragraph(model.formula, "formula")
    yield Table(
        "The common-cause groups",
        [Column("Group", 2.2), Column("Members", 3), Column("Model", 2.2), numbers("Q"), numbers("All together", 1.4)],
        [
            [
                named(one["cause"], one["cause"].source and f"Source: {one['cause'].source}"),
                clipped(joined(map(material.analysis.name_of, one["cause"].members)), LONGEST_CELL),
                f"{one['model'].name}: {joined(explanation(material.analysis, one['cause'])['factors'])}",
                number(one["q"]),
                number(one["all_together"]),
            ]
            for one in shown["rows"]
        ],
        sentences("“All together” is the part that fails every member.", left_out(shown["hidden"], "group")),
    )
