"""What a change of the questions does to the answers that experts have submitted."""

from collections.abc import Sequence

from elicitation.models import Channel, Panel, Question, Rating
from elicitation.questions import current_questions
from engine.study.problems import listed


def notes_on_changed_questions(panel: Panel, before: Sequence[Question]) -> list[str]:
    submitted = Rating.objects.filter(seat__panel=panel, seat__removed_at=None).exclude(channel=Channel.IMPORTED)
    answered = set(submitted.values_list("question__meaning", flat=True))
    now = {question.meaning: question for question in current_questions(panel)}
    touched = [question for question in before if question.meaning in answered]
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
