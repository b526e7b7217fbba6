"""The questions on a panel's form, and when a changed one is still the same question."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from django.db.models import F, QuerySet

from elicitation import masses
from elicitation.models import Channel, Listing, Panel, Question, Rating, Round, Seat
from elicitation.panels import current_round
from engine.study.events import Event
from engine.study.parts import as_document
from engine.study.problems import listed
from engine.study.scales import Term
from presentation.answers import in_words


def digest(content: Any) -> str:
    """Hash JSON content. Stored questions are known by these hashes, so how they are made must never change."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


# Every edit of a study makes all of its questions anew.
@lru_cache(maxsize=8)
def _scale_of(terms: tuple[Term, ...]) -> Any:
    return as_document(terms)


def question_for(event_key: str, event: Event, terms: Sequence[Term]) -> Question:
    """Make the unsaved question about an event. New wording keeps its meaning; another scale, range or unit does not.

    Once a round has been opened, `as_fixed` holds it to its wording too. A question for masses has no scale.
    """
    kind, terms = (Question.Kind.TERM, terms) if event.masses is None else (Question.Kind.MASSES, ())
    # Keys that an event does not use stay out of both hashes, which stored questions are known by.
    extent = {"range": list(event.range), "unit": event.unit or None} if event.range else {}
    said = {key: text for key, text in (("question", event.question), ("conditions", event.conditions)) if text}
    wording = {"label": event.name, "description": event.description or "", **said, **extent}
    depends_on = [event_key, kind, [(term.id, term.label, term.shape) for term in terms]]
    meaning = digest([*depends_on, extent] if extent else depends_on)
    return _question(event_key, kind, wording, _scale_of(tuple(terms)), meaning)


def _question(event_key: str, kind: str, wording: Any, scale: Any, meaning: str) -> Question:
    fingerprint = digest([meaning, wording, scale])
    return Question(
        event_key=event_key, kind=kind, wording=wording, scale=scale, meaning=meaning, fingerprint=fingerprint
    )


def wording_hash(question: Question) -> str:
    """Hash the words that an answer responds to. The label only names the event."""
    said = [question.wording.get(key, "").split() for key in ("description", "question", "conditions")]
    return digest([said, [term.get("description") or "" for term in question.scale]])


def as_fixed(question: Question, fixed: Mapping[str, str]) -> Question:
    """Give an unsaved question a meaning of its own if its words are not those that were fixed for its meaning."""
    words = wording_hash(question)
    if fixed.get(question.meaning, words) == words:
        return question
    meaning = digest([question.meaning, words])
    return _question(question.event_key, question.kind, question.wording, question.scale, meaning)


def answer_in_words(question: Question, answer: Any) -> str:
    if question.asks_masses:
        return masses.in_words(answer)
    return in_words(answer, question.terms, question.quantity.unit)


def current_questions(panel: Panel) -> list[Question]:
    return questions_of(current_round(panel))


def questions_of(round: Round) -> list[Question]:
    return list(Question.objects.filter(listings__round=round).order_by("listings__position"))


def questions_by_round(rounds: Iterable[Round]) -> dict[int, list[Question]]:
    """Fetch each round's questions, by its primary key. A round without any gives an empty list."""
    listed = Question.objects.filter(listings__round__in=rounds).annotate(listed_in=F("listings__round"))
    by_round: dict[int, list[Question]] = defaultdict(list)
    for question in listed.order_by("listings__position"):
        by_round[question.listed_in].append(question)
    return by_round


def current_question(panel: Panel, meaning: str) -> Question | None:
    return listed_in(current_round(panel), meaning).first()


def listed_in(round: Round, meaning: str) -> QuerySet[Question]:
    """Find the round's question of that meaning, which may be any text that a browser sent."""
    return Question.objects.filter(listings__round=round, meaning=meaning if meaning.isalnum() else "")


def questions_for(seat: Seat) -> list[Question]:
    """List what the latest round asks this seat."""
    round = current_round(seat.panel)
    return round.put_to(seat, questions_of(round))


def ask(panel: Panel, questions: Sequence[Question]) -> None:
    """Make these the form's questions. One that was asked before comes back with its answers."""
    round = current_round(panel)
    if (fixed := panel.fixed_wording) is not None:
        if unfixed := {one.meaning: wording_hash(one) for one in questions if one.meaning not in fixed}:
            fixed.update(unfixed)
            panel.save(update_fields=["fixed_wording"])
        questions = [as_fixed(question, fixed) for question in questions]
    wanted = [question.fingerprint for question in questions]
    if wanted == list(round.listings.order_by("position").values_list("question__fingerprint", flat=True)):
        return
    if round.assignments and not round.closed_at:
        _assign_changed(round, questions)
    stored = dict(panel.questions.values_list("fingerprint", "pk"))
    new = [question for question in questions if question.fingerprint not in stored]
    for question in new:
        question.panel = panel
    stored |= {question.fingerprint: question.pk for question in Question.objects.bulk_create(new)}
    list_questions(round, [stored[fingerprint] for fingerprint in wanted])


def list_questions(round: Round, question_ids: Sequence[int]) -> None:
    """Replace the round's list of questions."""
    round.listings.all().delete()
    Listing.objects.bulk_create(
        Listing(round=round, question_id=pk, position=position) for position, pk in enumerate(question_ids, 1)
    )


def _assign_changed(round: Round, questions: Sequence[Question]) -> None:
    """Put a new question to everyone, and a changed one to all who had answered it, in a round of chosen ones."""
    before = dict(round.listings.values_list("question__event_key", "question__meaning"))
    changed = [question.event_key for question in questions if before.get(question.event_key) != question.meaning]
    ratings = Rating.objects.filter(seat__panel=round.panel_id, question__event_key__in=changed)
    answered = {(rating.seat.code, rating.question.event_key) for rating in ratings.select_related("seat", "question")}
    for code, keys in round.assignments.items():
        keys += [
            key for key in changed if key not in keys and (not code or key not in before or (code, key) in answered)
        ]
    round.save(update_fields=["assignments"])


def notes_on_changed_questions(panel: Panel, before: Sequence[Question]) -> list[str]:
    """Say what the change from these questions to the current ones does to the answers that experts have submitted."""
    submitted = Rating.objects.filter(seat__panel=panel, seat__removed_at=None).exclude(channel=Channel.IMPORTED)
    answered = set(submitted.values_list("question__meaning", flat=True))
    if not (touched := [question for question in before if question.meaning in answered]):
        return []
    now = {question.meaning: question for question in current_questions(panel)}
    set_aside = [f"“{old}”" for old in touched if old.meaning not in now]
    reworded = [f"“{old}”" for old in touched if old.meaning in now and now[old.meaning].wording != old.wording]
    changed = "scale, range or unit" if panel.fixed_wording is None else "wording, scale, range or unit"
    notes = []
    if set_aside:
        notes.append(
            f"The submitted answers on {listed(set_aside, most=5)} no longer count, since the event has gone or is "
            f"asked in another way, or its {changed} has changed. They are kept, "
            "and return if that is undone."
        )
    if reworded:
        notes.append(
            f"The submitted answers on {listed(reworded, most=5)} still count under the new wording. "
            "If it asks something else, have the experts answer again."
        )
    return notes
