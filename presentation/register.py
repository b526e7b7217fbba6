"""Who does what: a study's barriers, measures and recommendations by owner, as pages, reports and the API list them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import date

from engine.notation import counted
from engine.study.events import Event
from engine.study.gates import Gate
from engine.study.measures import STATES, Action, Recommendation
from engine.study.schema import Study
from engine.study.values import folded, split_literal
from presentation.blocks import Block, Column, Paragraph, Table
from presentation.sections.conditions import is_made_of_conditions
from presentation.spans import Span, Text, phrase
from presentation.words import LONGEST_CELL, NOTHING, clipped, joined, left_out, sentences

TITLE = "Who does what"
NO_OWNER = "No owner"
KINDS = ("recommendation", "measure", "barrier")
# Of the table in the API and the workbook.
COLUMNS = ("owner", "kind", "id", "label", "due", "state", "reason", "overdue")
_MOST_IN_REPORT = 300
_LONGEST_LABEL = 160


@dataclass(frozen=True)
class Entry:
    """A row of the register. Sign-offs store these fields by name. A barrier has no date and no state."""

    kind: str
    id: str
    label: str
    owner: str | None = None
    due: str | None = None
    state: str | None = None
    reason: str | None = None

    @property
    def is_open(self) -> bool:
        return self.state in ("proposed", "accepted")

    @property
    def due_in_words(self) -> str:
        return _day_in_words(date.fromisoformat(self.due)) if self.due else ""

    def is_overdue(self, day: date) -> bool:
        return bool(self.is_open and self.due and self.due < day.isoformat())


def entries_of(file: Study, recommendations: Iterable[Recommendation]) -> list[Entry]:
    """List these recommendations in their order, then the study's measures and its barriers. It may be a draft."""
    paths = [one.path for one in file.threats] + [one.path for one in file.outcomes]
    steps = {split_literal(step)[0] for path in paths for step in path}
    elements: list[Event | Gate] = [*file.events, *file.gates]
    return [
        *(_entry("recommendation", one, in_words(one)) for one in recommendations),
        *(_entry("measure", one, one.name) for one in file.measures),
        *(
            Entry("barrier", one.id, one.name, one.owner or None)
            for one in elements
            if one.owner or (one.id in steps and not is_made_of_conditions(file, one.id))
        ),
    ]


def in_words(recommendation: Recommendation) -> str:
    """Give all that a recommendation says, which is what a report prints and a reviewer signs."""
    return "\n".join(filter(None, [recommendation.label, recommendation.description])) or recommendation.id


def _entry(kind: str, action: Action, label: str) -> Entry:
    reason = action.reason if action.state == "rejected" else None
    return Entry(kind, action.id, label, action.owner or None, action.due, action.state or STATES[0], reason)


def by_owner(entries: Sequence[Entry]) -> list[tuple[str | None, Entry]]:
    """Sort the entries by owner, and those without one last. Open actions lead each owner's, the earliest first.

    Each comes with its owner as that is first spelt.
    """
    owners = {folded(one.owner or ""): one.owner for one in reversed(entries)}

    def place(one: Entry) -> tuple[bool | str, ...]:
        owner = folded(one.owner or "")
        return not owner, owner, not one.is_open, not one.state, not one.due, one.due or ""

    return [(owners[folded(one.owner or "")], one) for one in sorted(entries, key=place)]


def records_of(entries: Sequence[Entry], day: date) -> list[dict[str, str | bool | None]]:
    """Give the cells of each entry by their `COLUMNS`, in the order of the owners."""
    return [asdict(entry) | {"owner": owner, "overdue": entry.is_overdue(day)} for owner, entry in by_owner(entries)]


def rows_of(entries: Sequence[Entry], day: date) -> Iterator[list[str | float | int | bool | None]]:
    """Yield the table's header and then its rows."""
    yield list(COLUMNS)
    for record in records_of(entries, day):
        yield [record[column] for column in COLUMNS]


def standing(entries: Sequence[Entry], day: date) -> str:
    """Say in a sentence what needs attention."""
    counts = {
        ("action is open", "actions are open"): sum(one.is_open for one in entries),
        ("is overdue", "are overdue"): sum(one.is_overdue(day) for one in entries),
    }
    ownerless = sum(not one.owner and (one.is_open or not one.state) for one in entries)
    said = [counted(count, *words) for words, count in counts.items() if count]
    return sentences(
        f"{joined(said)}." if said else "No action is open.",
        ownerless and f"{counted(ownerless, 'entry needs', 'entries need')} an owner.",
    )


def is_worth_reporting(entries: Iterable[Entry]) -> bool:
    """Tell whether the register says more than a report's model and its list of recommendations do."""
    return any(one.kind == "measure" or one.owner or one.due or one.state in STATES[1:] for one in entries)


def dated(day: date, *, is_signed: bool) -> str:
    return f"This is the register as it {'was signed' if is_signed else 'stood'} on {_day_in_words(day)}."


def blocks(entries: Sequence[Entry], day: date, *, is_signed: bool) -> Iterator[Block]:
    """Write the report's chapter."""
    if not is_worth_reporting(entries):
        return
    yield Paragraph(f"{dated(day, is_signed=is_signed)} {standing(entries, day)}")
    numbers = {one: number for number, one in enumerate(entries, 1) if one.kind == "recommendation"}
    listed = by_owner(entries)
    # Barriers give way first, so that no action is dropped for them.
    kept = set(sorted(listed, key=lambda pair: (not pair[1].is_open, not pair[1].state))[:_MOST_IN_REPORT])
    rows = [_row(owner, entry, numbers.get(entry), day) for owner, entry in listed if (owner, entry) in kept]
    columns = [Column("Owner", 2.2), Column("What", 4.6), Column("Due", 2), Column("State", 2.2)]
    note = left_out(len(listed) - len(rows), "row")
    yield Table("Recommendations, measures and barriers, by owner", columns, rows, note)


def _row(owner: str | None, entry: Entry, number: int | None, day: date) -> list[Text]:
    kind = f"{entry.kind.capitalize()} {number or entry.id}"
    overdue = entry.is_overdue(day) and Span("\nOverdue", "strong", "warn")
    reason = entry.reason and Span(f"\n{clipped(entry.reason, LONGEST_CELL)}", "muted")
    return [
        clipped(owner, _LONGEST_LABEL) if owner else Span(NO_OWNER, "muted"),
        phrase(clipped(entry.label.partition("\n")[0], _LONGEST_LABEL), Span(f"\n{kind}", "muted")),
        phrase(entry.due_in_words or NOTHING, overdue),
        phrase((entry.state or NOTHING).capitalize(), reason),
    ]


def _day_in_words(day: date) -> str:
    return f"{day.day} {day:%b} {day.year}"
