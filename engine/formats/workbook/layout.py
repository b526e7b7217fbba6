"""Which sheet holds which keys. It follows the schema, so a new key has its column, or a new list its sheet."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from engine.formats.sheets.cells import plain
from engine.formats.sheets.columns import Column, EntryColumn, columns_of
from engine.study.parts import Document, Element, Part, at, inner_parts, keys_of, listed_parts
from engine.study.scales import SCALES, Term
from engine.study.schema import Study
from engine.study.validation import examine

Route = tuple[str, ...]
GUIDE, RATINGS, RATIONALES, COMPARISONS, VERDICTS = "Read me", "Ratings", "Rationales", "Comparisons", "Verdicts"
# These have one thing down, another across, and a key's entries between.
GRIDS: dict[str, Route] = {
    COMPARISONS: ("method", "pairwise"),
    RATINGS: ("events", "ratings"),
    RATIONALES: ("events", "rationales"),
    VERDICTS: ("risk_matrix", "verdicts"),
}
# Sheets and columns whose names start with this, or with Remarks or Comments, are the user's own, and are not read.
NOTES = "Notes"
LABELS = f"{NOTES}: label"
SETTING, VALUE = "Setting", "Value"
# A mapping that has a column for each of its units, such as "Losses: deaths".
LOSSES = "losses"
# These have a column only where it holds something.
_SPARE = ((LOSSES,), ("awaits",))
_LAST = ("question", "conditions", "description", "source")
_TITLES: dict[Route, str] = {
    ("gates", "rows"): "Table rows",
    ("monte_carlo",): "Monte Carlo",
    ("method", "calibration", "questions"): "Calibration questions",
}


@dataclass(frozen=True)
class MappingSheet:
    """A mapping in each element of a list. Its sheet has a row for each entry, or a bare one where there is none."""

    route: Route
    owner_header: str
    name_header: str
    # By header. An entry that is a single value has one column, with no keys.
    columns: dict[str, Column]

    @property
    def headers(self) -> list[str]:
        return [self.owner_header, self.name_header, *self.columns]

    def elements(self, document: Document) -> Any:
        """Find the list whose elements hold the mapping, as far as the document has one."""
        return at(document, *self.route[:-1])


MASSES = "Masses"
_SIDES = {"Occurs": Column(("occurs",), "numbers"), "Does not": Column(("does_not",), "numbers")}
MAPPINGS = {
    MASSES: MappingSheet(("events", "masses"), "Event", "Expert", _SIDES),
    "Strengths": MappingSheet(("gates", "strengths"), "Gate", "Input", {"Strength": Column((), "free")}),
    "Scenario values": MappingSheet(("scenarios", "set"), "Scenario", "Event", {VALUE: Column((), "numbers")}),
    "Quantiles": MappingSheet(
        ("method", "calibration", "questions", "quantiles"), "Question", "Expert", {"Quantiles": Column((), "numbers")}
    ),
}


@dataclass(frozen=True)
class Layout:
    title: str
    route: Route  # the keys that lead here from the top of the study
    kind: type[Part]
    is_list: bool  # a row for each element, or else a row for each key
    columns: tuple[Column, ...] = ()
    owner: "Layout | None" = None  # for a list in each element of another list

    @property
    def owner_header(self) -> str:
        return self.owner.title.removesuffix("s") if self.owner else ""


@cache
def layouts(study: type[Part] = Study) -> tuple[Layout, ...]:
    """Lay out the sheets of settings and of lists, each before those that lie within it."""
    top = Layout("Study", (), study, is_list=False)
    found = [top]
    for inner in _within(study, (), None):
        is_taken = inner.title in {*GRIDS, *MAPPINGS, *(other.title for other in found)}
        found.append(replace(inner, title=_title(inner.route)) if is_taken else inner)
    elsewhere = {*GRIDS.values(), *(one.route for one in MAPPINGS.values()), *(layout.route for layout in found)}
    own_settings = {layout.route for layout in found if not layout.is_list}
    return tuple(replace(layout, columns=_columns(layout, elsewhere, own_settings)) for layout in found)


def _title(keys: Route) -> str:
    return " ".join(keys).replace("_", " ").capitalize()[:31]


def _within(kind: type[Part], route: Route, owner: Layout | None) -> Iterator[Layout]:
    for key in keys_of(kind):
        item = listed_parts(kind).get(key)
        if item and (owner or not route or issubclass(item, Element)):
            title = _TITLES.get((*route, key), _title((key,)))
            yield (layout := Layout(title, (*route, key), item, is_list=True, owner=owner))
            if not route:
                yield from _within(item, layout.route, layout)
        elif (part := inner_parts(kind).get(key)) and not owner:
            if not route:
                yield Layout(_TITLES.get((key,), _title((key,))), (key,), part, is_list=False)
            yield from _within(part, (*route, key), None)


def _columns(layout: Layout, elsewhere: set[Route], own_settings: set[Route]) -> tuple[Column, ...]:
    columns = [
        replace(column, is_spare=True)
        if (*layout.route, *column.keys) in elsewhere or column.keys in _SPARE
        else column
        for column in columns_of(layout.kind)
        if len(column.keys) == 1 or (*layout.route, column.keys[0]) not in own_settings
    ]
    return tuple(sorted(columns, key=lambda column: layout.is_list and column.keys[0] in _LAST))


def loss_columns(layout: Layout, units: Iterable[str]) -> list[Column]:
    """Make a column for each of these units, if the layout's parts have losses."""
    has_losses = any(column.keys == (LOSSES,) for column in layout.columns)
    return [EntryColumn((LOSSES, unit), "numbers") for unit in dict.fromkeys(units)] if has_losses else []


def unit_under(header: str) -> str:
    """Give the unit that a column of losses names, or nothing.

    >>> unit_under("losses:  GBP"), unit_under("Losses"), unit_under("Limits: tolerable")
    ('GBP', '', '')
    """
    key, _, unit = header.partition(":")
    return unit.strip() if plain(key) == LOSSES else ""


def is_note(name: str) -> bool:
    return plain(name).startswith(("note", "remark", "comment"))


def layout_of(*route: str) -> Layout:
    return next(layout for layout in layouts() if layout.route == route)


def terms_of(document: Document) -> tuple[Term, ...]:
    """Read the scale's terms, as far as they can be read."""
    return examine({"scale": document.get("scale")})[0].terms or SCALES["seven-term"]
