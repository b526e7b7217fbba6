"""What a report says, a file a section. `_SECTIONS` below is its table of contents.

Each section is written from a `Material`, in the phrases of `words`. Its numbers are chosen by `studies.dashboard`.
"""

from collections.abc import Callable, Iterable

from reports.content import (
    common_causes,
    cover,
    drivers,
    inputs,
    losses,
    matrix,
    method,
    model,
    monte_carlo,
    outcomes,
    panel,
    profile,
    ratings,
    rounded,
    scenarios,
    sign_off,
    statements,
    summary,
    survival,
    warnings,
)
from reports.content.material import Material
from reports.document import Block, Document, Section
from reports.subject import Subject

_MODEL, _MOST_SHEETS_IN_PLACE = "The model", 8
_SECTIONS: dict[str, Callable[[Material], Iterable[Block]]] = {
    "Scope and assumptions": statements.scope,
    "Method": method.blocks,
    "The panel": panel.blocks,
    "Inputs": inputs.blocks,
    "The experts' answers": ratings.blocks,
    _MODEL: model.blocks,
    "Results": outcomes.blocks,
    "Risk matrix": matrix.blocks,
    "Expected loss": losses.blocks,
    "What drives the risk": drivers.blocks,
    "Common causes": common_causes.blocks,
    "Monte Carlo": monte_carlo.blocks,
    "Scenarios": scenarios.blocks,
    "Risk over time": profile.blocks,
    "Does the answer survive?": survival.blocks,
    "Warnings": warnings.blocks,
    "Recommendations": statements.recommendations,
    "Sign-off and verification": sign_off.blocks,
}
_ROUNDED_SECTIONS: dict[str, Callable[[Material], Iterable[Block]]] = {
    "Scope and assumptions": statements.scope,
    "Method": method.blocks,
    "The panel": rounded.panel,
    "Inputs": rounded.inputs,
    _MODEL: model.blocks,
    "Results": rounded.results,
    "What drives the risk": rounded.drivers,
    "Scenarios": rounded.scenarios,
    "Warnings": warnings.blocks,
    "Recommendations": statements.recommendations,
    "Sign-off and verification": sign_off.blocks,
}


def document_of(subject: Subject) -> Document:
    material = Material(subject)
    contents, opening = (_ROUNDED_SECTIONS, rounded.summary) if subject.is_rounded else (_SECTIONS, summary.blocks)
    sections = [Section(title, list(blocks(material))) for title, blocks in contents.items()]
    sections.sort(key=_is_an_appendix)
    return Document(
        title=cover.title(material),
        subtitle="Risk assessment report",
        status=cover.status(material),
        cover=cover.facts(material),
        reference=f"Run {subject.run.number} · {subject.run.sha256[:12] or 'rounded edition'}",
        date=subject.analysed_at.date().isoformat(),
        summary=Section("Summary", list(opening(material))),
        sections=[section for section in sections if section.blocks],
    )


def _is_an_appendix(section: Section) -> bool:
    """Dozens of diagrams go last, so that they do not stand between the inputs and the results."""
    return section.title == _MODEL and len(section.blocks) > _MOST_SHEETS_IN_PLACE
