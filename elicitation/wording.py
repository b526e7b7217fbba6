"""Once a round has been opened, other wording makes another question."""

from collections.abc import Mapping

from elicitation.hashing import digest
from elicitation.models import Question


def substance(question: Question) -> str:
    """A hash of the words that an answer responds to. The label only names the event."""
    said = [question.wording.get(key, "").split() for key in ("description", "question", "conditions")]
    return digest([said, [term.get("description") or "" for term in question.scale]])


def as_fixed(question: Question, fixed: Mapping[str, str]) -> Question:
    """An unsaved question, under a meaning of its own if its words are not those that were fixed for its meaning."""
    words = substance(question)
    if fixed.get(question.meaning, words) == words:
        return question
    meaning = digest([question.meaning, words])
    return Question(
        event_key=question.event_key,
        kind=question.kind,
        wording=question.wording,
        scale=question.scale,
        meaning=meaning,
        fingerprint=digest([meaning, question.wording, question.scale]),
    )
