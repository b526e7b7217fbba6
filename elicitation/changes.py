"""What a file can change on a panel, as plain values: reading them, comparing two readings, and taking changes back."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from django.db.models import Max
from django.utils import timezone

from accounts.models import User
from elicitation import calibration
from elicitation.models import Channel, Panel, Quantiles, Rating, Seat
from elicitation.seats import PROFILE, WEIGHTS, active_seats, refuse_if_over

_DETAILS = ("name", "description", "source", *PROFILE, *WEIGHTS)
_CALIBRATION = ("id", "label", "description", "source", "answer", "axis")


@dataclass
class Notes:
    """What an import has to tell its user, sorted by whether it was done."""

    # What the import does, and its user may not expect.
    warnings: list[str] = field(default_factory=list)
    # What it leaves as it was, though the file says otherwise.
    passed_over: list[str] = field(default_factory=list)

    def __iadd__(self, other: "Notes") -> "Notes":
        self.warnings += other.warnings
        self.passed_over += other.passed_over
        return self

    @property
    def all(self) -> list[str]:
        return self.warnings + self.passed_over


class Kind(StrEnum):
    """What a value is. Each comment gives its key's name, and then the value."""

    SEAT = "seat"  # none; true while the seat is on the panel
    DETAIL = "detail"  # a field of the seat; its content
    RATING = "rating"  # the question's meaning; the imported answer and its rationale
    COMPARISON = "comparison"  # the other seat's number; the two codes and the ratio
    QUANTILES = "quantiles"  # the calibration question's row; the imported values
    CALIBRATION = "calibration"  # the question's name; its row's fields


class Key(NamedTuple):
    kind: str
    seat: int  # its number, or 0 for a calibration question
    name: Any = ""


class Change(NamedTuple):
    """One value before and after. None stands for no value."""

    key: Key
    before: Any
    after: Any


State = dict[Key, Any]


def state_of(panel: Panel) -> State:
    """Read every value that a file could have set. Answers that did not come from a file are left out."""
    state: State = {}
    for seat in panel.seats.all():
        state[Key(Kind.SEAT, seat.number)] = seat.removed_at is None or None
        state |= {Key(Kind.DETAIL, seat.number, name): getattr(seat, name) for name in _DETAILS}
    for key, rating in _latest_ratings(panel).items():
        if _is_imported(rating) and rating.answer is not None:
            state[key] = [rating.answer, rating.rationale]
    for first, row in Panel.objects.get(pk=panel.pk).comparisons.items():
        for second, ratio in row.items():
            state[Key(Kind.COMPARISON, *sorted(int(code[1:]) for code in (first, second)))] = [first, second, ratio]
    state |= {key: row.values for key, row in _latest_quantiles(panel).items() if _is_imported(row)}
    for question in calibration.questions_of(panel):
        state[Key(Kind.CALIBRATION, 0, question.name)] = {name: getattr(question, name) for name in _CALIBRATION}
    return {key: value for key, value in state.items() if value not in (None, "")}


def _latest_ratings(panel: Panel) -> dict[Key, Any]:
    """Fetch each seat's newest row on each question, also where that takes a rating back."""
    rows = Rating.objects.filter(seat__panel=panel)
    newest = rows.values("seat", "question__meaning").annotate(newest=Max("pk")).values("newest")
    columns = ("seat__number", "question__meaning", "answer", "rationale", "channel", "entered_by")
    latest = Rating.objects.filter(pk__in=newest).order_by("pk").values_list(*columns, named=True)
    return {Key(Kind.RATING, row.seat__number, row.question__meaning): row for row in latest}


def _latest_quantiles(panel: Panel) -> dict[Key, Any]:
    columns = ("seat__number", "question", "values", "channel", "entered_by")
    rows = Quantiles.objects.filter(seat__panel=panel).order_by("pk").values_list(*columns, named=True)
    return {Key(Kind.QUANTILES, row.seat__number, row.question): row for row in rows}


def _is_imported(row: Any) -> bool:
    return row.channel == Channel.IMPORTED and row.entered_by is not None


def changes_between(before: State, after: State) -> list[Change]:
    return [Change(key, before.get(key), after.get(key)) for key in after | before if before.get(key) != after.get(key)]


def combined(changes: Iterable[Change]) -> list[Change]:
    """Combine these changes, oldest first, into what they come to together."""
    before: State = {}
    after: State = {}
    for change in changes:
        before.setdefault(change.key, change.before)
        after[change.key] = change.after
    return changes_between(before, after)


def without_identities(changes: Iterable[Change], erased: Container[int]) -> list[Change]:
    """Drop from the changes the names, profiles and reasons of the seats that have these numbers."""
    kept = []
    for key, before, after in changes:
        if key.seat in erased and key.kind == Kind.RATING:
            kept.append(Change(key, before and [before[0], ""], after and [after[0], ""]))
        elif key.seat not in erased or key.kind != Kind.DETAIL or key.name in WEIGHTS:
            kept.append(Change(key, before, after))
    return [change for change in kept if change.before != change.after]


@dataclass
class Reversal:
    """Changes, sorted by what taking them back would meet. Those that are taken back already are in none of these."""

    possible: list[Change] = field(default_factory=list)
    # An expert has given something since that rests on it or replaces it, or a lead has decided on the seat.
    protected: list[Change] = field(default_factory=list)
    # The value is no longer the one that the change left.
    overtaken: list[Change] = field(default_factory=list)


def reversal_of(panel: Panel, changes: Sequence[Change]) -> Reversal:
    """Sort these changes by whether they can still be taken back."""
    state, protected = state_of(panel), _protected(panel, changes)
    # A seat that stays keeps who it is, and one that goes keeps its name, for the list of removed seats.
    added = {key for key, before, _ in changes if key.kind == Kind.SEAT and before is None}
    reversal = Reversal()
    for change in changes:
        key, seat = change.key, Key(Kind.SEAT, change.key.seat)
        is_new_detail = key.kind == Kind.DETAIL and seat in added and change.before is None
        if is_new_detail and (key.name == "name" or (seat in protected and seat in state)):
            continue
        if key in protected and (state.get(key) != change.before or key.kind in (Kind.RATING, Kind.QUANTILES)):
            reversal.protected.append(change)
        elif state.get(key) == change.after:
            reversal.possible.append(change)
        elif state.get(key) != change.before:
            reversal.overtaken.append(change)
    return reversal


def _protected(panel: Panel, changes: Sequence[Change]) -> set[Key]:
    """Find the keys whose changes no undo may take back, by the rules that hold for a file."""
    latest = _latest_ratings(panel) | _latest_quantiles(panel)
    keys = {key for key, row in latest.items() if not _is_imported(row)}
    seats = {seat.number: seat for seat in panel.seats.all()}
    removable = set(seats_from_files(panel))
    for key, before, after in changes:
        if key.kind == Kind.SEAT:
            is_protected = seats[key.seat].removed_by_hand if before else seats[key.seat] not in removable
        elif key.kind == Kind.DETAIL:
            is_protected = key.name in PROFILE and seats[key.seat].gave_own_profile
        else:
            is_protected = key.kind == Kind.CALIBRATION and _has_answers_in_the_way(panel, before, after)
        if is_protected:
            keys.add(key)
    return keys


def seats_from_files(panel: Panel) -> list[Seat]:
    """List the seats that a file may take off the panel: those with no address, link or answer that a lead entered."""
    return list(active_seats(panel).filter(email="", invitations=None).exclude(ratings__channel=Channel.LEAD))


def _has_answers_in_the_way(panel: Panel, before: Any, after: Any) -> bool:
    """Tell whether experts' own quantiles would stop counting, or not fit, if a calibration question were as before."""
    own = Quantiles.objects.filter(question__panel=panel, entered_by=None)
    if after and (not before or before["id"] != after["id"]) and own.filter(question=after["id"]).exists():
        return True
    on_log_axis = own.filter(question=before["id"]) if before and before["axis"] == "log" else ()
    return any(row.values and row.values[0] <= 0 for row in on_log_axis)


def take_back(panel: Panel, changes: Sequence[Change], by: User) -> None:
    """Put back the value from before each change. Call with the panel locked, and only with possible changes.

    Raises StudyError if that would overfill the panel.
    """
    seats = {seat.number: seat for seat in panel.seats.all()}
    of_kind = {kind: [change for change in changes if change.key.kind == kind] for kind in Kind}
    for key, before, _ in of_kind[Kind.SEAT]:
        seats[key.seat].removed_at = None if before else timezone.now()
    for key, before, _ in of_kind[Kind.DETAIL]:
        setattr(seats[key.seat], key.name, getattr(Seat(), key.name) if before is None else before)
    for number in {change.key.seat for change in (*of_kind[Kind.SEAT], *of_kind[Kind.DETAIL])}:
        seats[number].save()
    refuse_if_over(active_seats(panel).count())
    _take_back_ratings(panel, seats, of_kind[Kind.RATING], by)
    Quantiles.objects.bulk_create(
        Quantiles(seat=seats[key.seat], question_id=key.name, values=before, channel=Channel.IMPORTED, entered_by=by)
        for key, before, _ in of_kind[Kind.QUANTILES]
    )
    for key, before, _ in of_kind[Kind.CALIBRATION]:
        namesakes = panel.calibration_questions.filter(name=key.name)
        namesakes.filter(removed_at=None).update(removed_at=timezone.now())
        if before:
            namesakes.filter(pk=before["id"]).update(**before, removed_at=None)
    _take_back_comparisons(panel, of_kind[Kind.COMPARISON])


def _take_back_ratings(panel: Panel, seats: Mapping[int, Seat], changes: Sequence[Change], by: User) -> None:
    """Append the rows that take these changes back. A rating returns with its own round and wording."""
    wanted = {key: before or [None, ""] for key, before, _ in changes}
    rows = Rating.objects.filter(seat__panel=panel, channel=Channel.IMPORTED).order_by("pk")
    found = {}
    for seat, meaning, answer, question, round in rows.values_list(
        "seat__number", "question__meaning", "answer", "question", "round"
    ):
        if (key := Key(Kind.RATING, seat, meaning)) in wanted and wanted[key][0] in (None, answer):
            found[key] = {"question_id": question, "round_id": round}
    Rating.objects.bulk_create(
        Rating(
            seat=seats[key.seat], answer=answer, rationale=why, channel=Channel.IMPORTED, entered_by=by, **found[key]
        )
        for key, (answer, why) in wanted.items()
    )


def _take_back_comparisons(panel: Panel, changes: Sequence[Change]) -> None:
    panel.refresh_from_db(fields=["comparisons"])
    for _, before, after in changes:
        if after:
            del panel.comparisons[after[0]][after[1]]
        if before:
            panel.comparisons.setdefault(before[0], {})[before[1]] = before[2]
    panel.save(update_fields=["comparisons"])
