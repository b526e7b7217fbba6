"""Changes to the panel in words, for previews and for History."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from elicitation.changes import Change, Key, Kind
from elicitation.questions import answer_in_words
from studies.models import Study


class Detail(NamedTuple):
    what: str
    old: str
    new: str


@dataclass(frozen=True)
class Line:
    kind: str
    name: str
    id: str
    details: list[Detail] = field(default_factory=list)
    is_new: bool = False

    @property
    def phrase(self) -> str:
        """The line's subject, to stand in a sentence."""
        kind = self.kind[0].lower() + self.kind[1:]
        return f"the {kind} on “{self.name}”" if " by " in kind else f"the {kind} “{self.name}”"


def differing(old: dict[str, str] | None, new: dict[str, str] | None) -> list[Detail]:
    old, new = old or {}, new or {}
    details = (Detail(what, old.get(what, ""), new.get(what, "")) for what in old | new)
    return [detail for detail in details if detail.old != detail.new]


def in_words(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(in_words, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else "" if value is None else str(value)


_QUESTION = {"label": "Question", "description": "Description", "source": "Source", "answer": "Known answer"}


def panel_lines(study: Study, changes: Sequence[Change]) -> list[Line]:
    """A line for each expert, rating, comparison, calibration question and set of quantiles that changes."""
    seats = {seat.number: str(seat) for seat in study.panel.seats.all()}
    questions = {question.meaning: question for question in study.panel.questions.order_by("pk")} if changes else {}
    calibration = {question.pk: str(question) for question in study.panel.calibration_questions.all()}

    def rating(key: Key, value: Any) -> dict[str, str]:
        return {"Rating": answer_in_words(questions[key.name], value[0]), "Rationale": value[1]} if value else {}

    of_seats: dict[int, list[Change]] = defaultdict(list)
    lines = []
    for change in changes:
        key, sides = change.key, (change.before, change.after)
        if key.kind in (Kind.SEAT, Kind.DETAIL):
            of_seats[key.seat].append(change)
            continue
        if key.kind == Kind.RATING:
            kind, name = f"Rating by {seats[key.seat]}", str(questions[key.name])
            facts = [rating(key, side) for side in sides]
        elif key.kind == Kind.COMPARISON:
            kind, name = "Comparison", f"{seats[key.seat]} and {seats[key.name]}"
            facts = [{"Ratio": f"{side[0]} to {side[1]}, {side[2]:.3g}"} if side else {} for side in sides]
        elif key.kind == Kind.QUANTILES:
            kind, name = f"Quantiles by {seats[key.seat]}", calibration[key.name]
            facts = [{"Values": in_words(side)} if side else {} for side in sides]
        else:
            kind, name = "Calibration question", key.name
            facts = [_question(side) for side in sides]
        lines.append(Line(kind, name, name, differing(*facts), is_new=change.before is None))
    return [_seat_line(seats[number], own) for number, own in sorted(of_seats.items())] + lines


def _question(fields: dict[str, Any] | None) -> dict[str, str]:
    return {title: in_words(fields[key]) for key, title in (_QUESTION | {"axis": "Axis"}).items()} if fields else {}


def _seat_line(name: str, changes: Sequence[Change]) -> Line:
    details = [
        Detail(key.name.replace("_", " ").capitalize(), in_words(before), in_words(after))
        for key, before, after in changes
        if key.kind == Kind.DETAIL
    ]
    line = Line("Expert", name, name, details)
    seat = next((change for change in changes if change.key.kind == Kind.SEAT), None)
    if seat and seat.after:
        return replace(line, details=[Detail("Seat", "", "on the panel"), *details], is_new=True)
    return replace(line, details=[Detail("Seat", "on the panel", "off the panel"), *details]) if seat else line
