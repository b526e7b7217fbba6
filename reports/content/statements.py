"""What the study's leads state: its scope, its assumptions and its recommendations."""

import re
from collections.abc import Iterator

from reports.content.material import Material
from reports.content.words import lead_in
from reports.document import Block, Items, Paragraph, Subheading


def scope(material: Material) -> Iterator[Block]:
    file, stated = material.file, material.subject.statements
    if stated.scope:
        yield Subheading("Scope")
        yield from _paragraphs(stated.scope)
    if file.description or file.source:
        yield Subheading("Background")
        yield from _paragraphs(file.description or "")
    if file.source:
        yield Paragraph(lead_in("Source:", file.source))
    if stated.assumptions:
        yield Subheading("Assumptions")
        yield Items(stated.assumptions, is_numbered=True)


def recommendations(material: Material) -> Iterator[Block]:
    if recommended := material.subject.statements.recommendations:
        yield Items(recommended, is_numbered=True)


def _paragraphs(text: str) -> list[Paragraph]:
    return [Paragraph(part.strip()) for part in re.split(r"\n\s*\n", text) if part.strip()]
