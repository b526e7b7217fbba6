"""The logic of the study, as diagrams."""

from collections.abc import Iterator, Sequence

from reports.content.material import Material
from reports.content.words import LONGEST_CELL, clipped, left_out, named, numbers, sentences
from reports.document import Block, Column, Table
from reports.figures.diagrams import diagrams_of

_MOST_ROWS = 60


def blocks(material: Material) -> Iterator[Block]:
    diagrams = diagrams_of(material.analysis, with_figures=not material.subject.is_rounded)
    tables = [*_chances(material), *_notes(material)]
    # A turned page cuts the page before it short, so the tables fill that first.
    yield from [*tables, *diagrams] if diagrams and diagrams[0].is_landscape else [*diagrams, *tables]


def _chances(material: Material) -> Iterator[Block]:
    """They are inputs as much as an event's value is."""

    def name(step: str) -> str:
        """A step is an id, after words such as "not" and "previous"."""
        *before, id = step.split(" ")
        element = material.file.elements.get(id)
        return " ".join([*before, f"“{clipped(element.name, 100)}”"]) if element else step

    def case(steps: Sequence[str]) -> str:
        """Negations last, since "not A and B" could be read as denying both."""
        return " and ".join(map(name, sorted(steps, key=lambda step: step.startswith("not "))))

    chances = []
    for gate in material.file.gates:
        given = [(f"From {name(step)}", chance) for step, chance in (gate.strengths or {}).items()]
        given += [(f"If {case(row.when)}", row.then) for row in gate.rows]
        given += [(when, one) for when, one in (("Leak", gate.leak), ("Otherwise", gate.otherwise)) if one is not None]
        chances += [(gate, when, chance) for when, chance in given]
    if chances:
        yield Table(
            "The chances of the gates",
            [Column("Gate", 3), Column("Case", 3), numbers("Chance", 1.5)],
            [
                [
                    named(gate),
                    clipped(when, LONGEST_CELL),
                    f"That of {name(one)}" if isinstance(one, str) else f"{one:.12g}",
                ]
                for gate, when, one in chances[:_MOST_ROWS]
            ],
            left_out(len(chances) - _MOST_ROWS, "chance", "the study file"),
        )


def _notes(material: Material) -> Iterator[Block]:
    events = material.analysis.results["events"]
    noted = [one for one in material.file.elements.values() if one.id not in events and (one.description or one.source)]
    if noted:
        yield Table(
            "Notes on the model",
            [Column("Element", 2), Column("Description and source", 4)],
            [
                [named(one), clipped(sentences(one.description, one.source and f"Source: {one.source}"), LONGEST_CELL)]
                for one in noted[:_MOST_ROWS]
            ],
            left_out(len(noted) - _MOST_ROWS, "note", "the study file"),
        )
