"""Which pairs of experts one page compares: all of a small panel's, or a part of a large one's."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, combinations

from django.core.paginator import Page, Paginator
from django.db.models import Exists, OuterRef
from django.http import QueryDict

from elicitation.models import Panel, Rating, Seat

LARGEST_MATRIX = 20
PAIRS_A_PAGE = 50
Pair = tuple[Seat, Seat]


@dataclass(frozen=True)
class Sheet:
    """The pairs on one page. Unless it is the whole matrix, they are one expert's or those still missing."""

    pairs: Sequence[Pair]
    page: Page[Pair] | None = None
    expert: Seat | None = None
    missing: int = 0
    # Each seat, with the number of its pairs that are missing.
    choices: Sequence[tuple[Seat, int]] = ()

    @property
    def is_matrix(self) -> bool:
        return self.page is None

    @property
    def seats(self) -> set[Seat]:
        return set(chain.from_iterable(self.pairs))

    def address_of(self, pair: Pair, seats: Sequence[Seat]) -> str:
        """Link to a pair's choice, on this page if it is there either way round."""
        first, second = pair
        for one in (pair, (second, first)):
            if one in self.pairs:
                return f"#id_{name_of(one)}"
        page = _against_others(first, seats).index(pair) // PAIRS_A_PAGE + 1
        return f"?expert={first.code}&page={page}#id_{name_of(pair)}"


def name_of(pair: Pair) -> str:
    return f"{pair[0].code}-{pair[1].code}"


def sheet_of(panel: Panel, seats: Sequence[Seat], query: QueryDict, posted: QueryDict) -> Sheet:
    """Choose the pairs that the address asks for, or those of a posted page, which may have had others."""
    by_code = {seat.code: seat for seat in seats}
    sent = _named_in(posted, by_code)
    if len(seats) <= LARGEST_MATRIX and all(first.number < second.number for first, second in sent):
        return Sheet(list(combinations(seats, 2)))
    missing = _missing(panel, seats)
    expert = by_code.get(query.get("expert", "")) or (None if missing else seats[0])
    every = _against_others(expert, seats) if expert else missing
    page = Paginator(every, PAIRS_A_PAGE).get_page(query.get("page"))
    counts = Counter(seat.number for pair in missing for seat in pair)
    return Sheet(sent or list(page), page, expert, len(missing), [(seat, counts[seat.number]) for seat in seats])


def _named_in(names: Iterable[str], by_code: dict[str, Seat]) -> list[Pair]:
    codes = (name.partition("-")[::2] for name in names)
    return [(by_code[a], by_code[b]) for a, b in codes if a != b and a in by_code and b in by_code]


def _against_others(expert: Seat, seats: Sequence[Seat]) -> list[Pair]:
    return [(expert, other) for other in seats if other != expert]


def _missing(panel: Panel, seats: Sequence[Seat]) -> list[Pair]:
    """List the pairs not yet compared. Those among experts who have answered come first, since runs wait for them."""
    answered = set(panel.seats.filter(Exists(Rating.objects.filter(seat=OuterRef("pk")))).values_list("pk", flat=True))
    ordered = sorted(seats, key=lambda seat: seat.pk not in answered)
    rows = [(seat, seat.code, panel.comparisons.get(seat.code, {})) for seat in ordered]
    # Each expert against all before them, so that the figures take in one more as each is done.
    return [
        (first, second)
        for place, (second, second_code, second_row) in enumerate(rows)
        for first, first_code, first_row in rows[:place]
        if second_code not in first_row and first_code not in second_row
    ]
