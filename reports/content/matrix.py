"""The outcomes on the risk matrix."""

from collections.abc import Iterator

from presentation import words
from presentation.blocks import Block, Column, Facts, Paragraph, Subheading, Table
from presentation.words import LONGEST_CELL, clipped, counted, joined, left_out, named, numbers, sentences
from reports.content.material import Material
from studies.dashboard.matrix import matrix


def blocks(material: Material) -> Iterator[Block]:
    shown = matrix(material.analysis)
    if not shown or not shown["rows"]:
        return
    elsewhere = joined(clipped(name, 100) for name in shown["of_other_unit"])
    yield Paragraph(
        sentences(
            "Each outcome is placed by its severity and by how likely it is.",
            "The matrix is Elicitree's default, which follows no standard; the study has set none of its own."
            if shown["is_default"]
            else "The matrix is the study's own.",
            shown["unclassed"] and f"Not placed, for lack of a severity: {counted(shown['unclassed'], 'outcome')}.",
            elsewhere and f"Not placed, for being in another unit: {elsewhere}.",
        )
    )
    yield from material.charts("matrix")
    yield Table(
        "The outcomes on the risk matrix",
        [
            numbers("No.", 0.6),
            Column("Outcome", 3.2),
            *(Column(title, 1.5) for title in ("Severity", "Likelihood", "Verdict", "At worst")),
        ],
        [
            [
                str(one["number"]),
                named(one["element"], "Placed by its upper bound" if one["is_bounded"] else None),
                clipped(one["severity"].name, 100),
                clipped(one["band"].name, 100),
                words.verdict(one["verdict"]),
                words.verdict(one["worst"]["verdict"]),
            ]
            for one in shown["rows"]
        ],
        sentences("“At worst” is the verdict at the top of the fuzzy range.", left_out(shown["hidden"], "outcome")),
    )
    if described := [one for one in shown["severities"] if one.description]:
        yield Subheading("What the severities mean")
        yield Facts([(clipped(one.name, 60), clipped(one.description, LONGEST_CELL)) for one in described])
