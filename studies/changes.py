"""Changes to the model and to the panel in words, for History and for the previews of an import or a restore."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypedDict

from elicitation.changes import Change, Key, Kind, Notes
from elicitation.questions import answer_in_words
from engine.study.criteria import LossUnit
from engine.study.differences import IN_A_TREE, Place, by_place, diff
from engine.study.events import ANSWER_KEYS
from engine.study.measures import Appraisal
from engine.study.parts import Document, Part, as_document, described
from engine.study.problems import shown
from engine.study.schema import KINDS, EventTree, Method
from engine.study.schema import Study as StudyFile
from presentation.loss_words import loss_in_words, unit_in_words
from presentation.measure_words import change_in_words, period_in_words, typed_money
from studies.documents import ACTIONS, CAUSES, SECTIONS, as_text, read_model
from studies.editing.choices import CHOICES
from studies.editing.elements import name_of
from studies.editing.losses import UNITS, losses_of
from studies.editing.merging import by_keys
from studies.editing.records import without
from studies.models import Study
from studies.revisions import current_document
from studies.tracking import Effects

_LONGEST_VALUE = 600
_MOST_RECORDS = 20
_MOST_PREVIEWED = 100
_QUESTION = {"label": "Question", "description": "Description", "source": "Source", "answer": "Known answer"}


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


@dataclass(frozen=True)
class ModelChange:
    subject: str
    verb: str
    fields: list[Detail]


class Preview(TypedDict):
    """The context of `parts/preview.html`."""

    notes: Notes
    deleted_records: int
    kept_records: int
    changes: list[ModelChange]
    more_changes: int
    panel_lines: list[Line]
    more_panel_lines: int


def model_changes(before: Document, after: Document) -> list[ModelChange]:
    """Word what differs between two revisions: in the study's particulars, in the method, and in each element."""
    apart = (*SECTIONS, CAUSES, *ACTIONS, UNITS, "method")
    found = [
        ModelChange(subject, "Changed", [_detail(kind, *one) for one in fields])
        for subject, kind, fields in (
            ("the study", StudyFile, diff(before, after, apart)),
            ("the method", Method, diff(_method_of(before), _method_of(after))),
        )
        if fields
    ]
    # Compared by key, so that a new id shows once and not in everything that refers to it, and shown by id.
    old_ones, new_ones, old_keyed, new_keyed = (
        by_place(side, (*SECTIONS, CAUSES), "key") for side in (before, after, by_keys(before), by_keys(after))
    )
    for element in diff(old_keyed, new_keyed):
        old, new, kind = old_ones.get(element.key, {}), new_ones.get(element.key, {}), KINDS[element.key[0]]
        inner = IN_A_TREE if kind.part is EventTree else ()
        if fields := diff(element.before or {}, element.after or {}, ("key", *inner)):
            keys = (key for key, _, _ in fields if key not in ("loss", "loss_unit", "losses"))
            details = [_detail(kind.part, key, old.get(key), new.get(key)) for key in keys]
            details += differing(_losses_in_words(old), _losses_in_words(new))
            found.append(ModelChange(f"the {kind.noun} “{name_of(new or old)}”", element.verb.capitalize(), details))
    return [*found, *_unit_changes(before, after), *_action_changes(before, after)]


def _losses_in_words(outcome: Document) -> dict[str, str]:
    return {f"loss in {unit}": loss_in_words(loss) for unit, loss in losses_of(outcome).items()}


def _unit_changes(before: Document, after: Document) -> Iterator[ModelChange]:
    """Word what differs in the limits, the lines and the worth of each unit of loss."""

    def said_in(side: Document) -> dict[str, dict[str, str]]:
        currency = side.get("appraisal", {}).get("currency", "")
        return {one["unit"]: dict(unit_in_words(LossUnit.model_validate(one), currency)) for one in side.get(UNITS, ())}

    old, new = said_in(before), said_in(after)
    for unit in old | new:
        if details := differing(old.get(unit), new.get(unit)):
            yield ModelChange(f"the unit of loss “{unit}”", "Changed", details)


def _action_changes(before: Document, after: Document) -> Iterator[ModelChange]:
    """Word what differs in each measure and recommendation."""
    sides = (before, after)
    if not any(side.get(section) for side in sides for section in ACTIONS):
        return
    for action in diff(*(by_place(by_keys(side), ACTIONS) for side in sides)):
        old, new, kind = action.before or {}, action.after or {}, KINDS[action.key[0]]
        # A file spells out a cost of 0, and a form leaves it out.
        keys = [key for key, was, now in diff(old, new, ["id"]) if was or now]
        details = [
            Detail(described(kind.part)[key].in_history, *(_of_action(side, action.key, key) for side in sides))
            for key in keys
        ]
        if details or action.verb != "changed":
            yield ModelChange(f"the {kind.noun} “{name_of(new or old)}”", action.verb.capitalize(), details)


def _of_action(document: Document, place: Place, key: str) -> str:
    actions = by_place(document, ACTIONS)
    if not (value := actions.get(place, {}).get(key)):
        return ""
    if key == "changes":
        model = read_model(as_text(document))[0]
        changes = (change for one in model.measures if one.id == place[1] for change in one.changes)
        return " ".join(f"{change_in_words(model, change)}." for change in changes)
    if key == "excludes":
        return ", ".join(name_of(actions.get((place[0], id), {"id": id})) for id in value)
    if key in ("cost", "yearly_cost"):
        return typed_money(value, document.get("appraisal", {}).get("currency", "")).strip()
    return _text(key, value)


def _method_of(document: Document) -> Document:
    """Spell out the defaults, since a revision has only the choices that its release knew."""
    return as_document(Method()) | document["method"] if "method" in document else {}


def _detail(kind: type[Part], key: str, old: Any, new: Any) -> Detail:
    if choice := CHOICES.get(key):
        return Detail(choice.label.lower(), choice.words.get(old, ""), choice.words.get(new, ""))
    what = described(kind)[key].in_history
    if key == "records":
        return Detail(what, _records(old or [], new or []), _records(new or [], old or []))
    return Detail(what, _text(key, old), _text(key, new))


def _records(own: list[Document], others: list[Document]) -> str:
    """Spell out the records that only this side has, since a few changes would be lost in a long list."""
    only = without(own, others)
    words = []
    for record in only[:_MOST_RECORDS]:
        particulars = ", ".join(record[key] for key in ("date", "source", "id") if record.get(key))
        words.append(f"{record['count']:.15g} in {record['out_of']:.15g}" + f" ({particulars})" * bool(particulars))
    words += [f"{len(only) - _MOST_RECORDS:,} more"] * (len(only) > _MOST_RECORDS)
    return "; ".join(words + [f"{len(own) - len(only):,} unchanged"] * (len(own) > len(only)))


def _text(key: str, value: Any) -> str:
    if value is None:
        return ""
    if key in ANSWER_KEYS:
        return "by the panel"
    if key == "appraisal":
        return f"in {value['currency']}, {period_in_words(Appraisal.model_construct(**value))}"
    if key in ("distribution", "monte_carlo", "limits", "assumed"):
        return ", ".join(f"{inner.replace('_', ' ')} {shown(part)}" for inner, part in value.items())
    if isinstance(value, list):
        return ", ".join(shown(item, _LONGEST_VALUE) for item in value) or "none"
    return value if isinstance(value, str) else shown(value, _LONGEST_VALUE)


def differing(old: dict[str, str] | None, new: dict[str, str] | None) -> list[Detail]:
    """List the facts that differ, in the order of the old ones. An empty one counts as none."""
    return [Detail(what, was or "", now or "") for what, now, was in diff(new or {}, old or {}) if was or now]


def in_words(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(in_words, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else "" if value is None else str(value)


def panel_lines(study: Study, changes: Sequence[Change]) -> list[Line]:
    """Give a line for each expert, rating, comparison, calibration question and set of quantiles that changes."""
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


def _question(fields: Document | None) -> dict[str, str]:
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


def preview_of(study: Study, before: Document, effects: Effects) -> Preview:
    """Say what an import or a restore changes. Call this before the step is rolled back."""
    changes, lines = model_changes(before, current_document(study)), panel_lines(study, effects.panel)
    # Every expert is listed, however many ratings follow.
    most_lines = _MOST_PREVIEWED + sum(line.kind == "Expert" for line in lines)
    return {
        "notes": effects.notes,
        "deleted_records": effects.records.deleted.total(),
        "kept_records": effects.records.kept.total(),
        "changes": changes[:_MOST_PREVIEWED],
        "more_changes": len(changes[_MOST_PREVIEWED:]),
        "panel_lines": lines[:most_lines],
        "more_panel_lines": len(lines[most_lines:]),
    }
