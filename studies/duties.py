"""A study's register of who does what, and the wording that a reviewer signs.

Recommendations are entries of the revision. Those that a study has as lines of its statements are listed with them,
and an entry takes a line's place once a lead edits it. The entry's id names that line, so an undo brings it back.
"""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from engine.signatures import sha256_of
from engine.study.measures import Recommendation
from engine.study.parts import Document
from presentation.register import Entry, entries_of, in_words
from studies import documents, statements
from studies.models import Revision, Statements, Study


@dataclass(frozen=True)
class Register:
    revision: Revision
    statements: Statements

    @cached_property
    def document(self) -> Document:
        document: Document = json.loads(self.revision.document)
        return document

    @cached_property
    def recommendations(self) -> list[Document]:
        """Each as the document has it or would have it. While some are only lines, the lines' order leads."""
        own = {one["id"]: one for one in self.document.get("recommendations", ())}
        lines = {id: {"id": id, "label": line} for id, line in lines_by_id(self.statements.recommendations).items()}
        return list((lines | own if lines.keys() - own.keys() else own).values())

    def in_order(self, recommendations: Iterable[Document]) -> list[Document]:
        """Sort a list for the document, so that no recommendation moves when the last line becomes an entry."""
        places = {one["id"]: place for place, one in enumerate(self.recommendations)}
        return sorted(recommendations, key=lambda one: places.get(one["id"], len(places)))

    @cached_property
    def entries(self) -> list[Entry]:
        return entries_of(documents.read_model(self.revision.document)[0], self._read_recommendations())

    @property
    def wording(self) -> Statements:
        """The scope, the assumptions and what all recommendations say, without their owners, dates and states."""
        return replace(self.statements, recommendations=tuple(map(in_words, self._read_recommendations())))

    def _read_recommendations(self) -> list[Recommendation]:
        return [Recommendation.model_construct(**one) for one in self.recommendations]


def register_of(study: Study, revision_number: int | None = None, statements_number: int | None = None) -> Register:
    """Read the register of a revision with a version of the statements, by default the present ones."""
    revisions = study.revisions.all()
    # Not `study.revision`, since a run may hold a copy of the study from before the last edit.
    revision = revisions.latest("number") if revision_number is None else revisions.get(number=revision_number)
    if statements_number is None:
        return Register(revision, statements.statements_of(study))
    return Register(revision, statements.statements_at(study, statements_number))


def lines_by_id(lines: Iterable[str]) -> dict[str, str]:
    """Give each line of recommendations the id that its entry has or will have. A repeated line has its own."""
    seen, found = Counter[str](), {}
    for line in lines:
        seen[line] += 1
        found[documents.STATED + short_hash(f"{seen[line]} {line}")] = line
    return found


def short_hash(text: str) -> str:
    return sha256_of(text)[:10].upper()
