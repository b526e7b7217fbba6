"""How much of each headline figure's move each change explains.

The changes are sorted into bundles, each of which gives a valid study when it alone is made, and each is tried.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from engine.analysis.comparing.changes import ELEMENTS, Change, Flat
from engine.analysis.comparing.moves import Analysed, conversion, name_in
from engine.analysis.comparing.trials import Trial, Trials
from engine.notation import counted
from engine.results import FIGURES, Figure, figures_of
from engine.results.comparison import Attribution, Split
from engine.study.differences import Place
from engine.study.references import referring_keys
from engine.study.schema import KINDS
from engine.study.values import parse_step

_KINDS_OF_CHANGE = ("model", "ratings", "weights", "method")

MOST_PARTS = 24
_WORK = 2**32
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Bundle:
    changes: list[Change]
    # Together to save work, and not because they need each other.
    is_grouped: bool = False

    @property
    def places(self) -> list[Place]:
        return [change.place for change in self.changes]

    @property
    def kinds(self) -> list[str]:
        return sorted({change.kind for change in self.changes}, key=_KINDS_OF_CHANGE.index)

    @property
    def name(self) -> str:
        count = len(self.changes)
        if self.is_grouped:
            return f"{count:,} changes to the {' and the '.join(self.kinds)}, together"
        first = min(
            self.changes, key=lambda change: (change.place != ("method", "weighting"), change.verb != "changed")
        )
        if count == 1:
            return first.title
        return f"{first.title}, with {counted(count - 1, 'linked change')}"


def attributed(
    before: Analysed,
    after: Analysed,
    flats: tuple[Flat, Flat],
    changes: Sequence[Change],
    ids: Sequence[str],
    on_stage: Callable[[str], None],
) -> tuple[list[Bundle], list[Attribution]]:
    """Try each bundle of changes, and give the bundles with their effects. Raises StudyError or TooLargeError."""
    trials = Trials(*flats, {id: after.unit_of(id) for id in ids})
    bundles = _linked([change for change in changes if not change.is_inert])
    on_stage("Recomputing the two runs")
    start = trials.with_changes([])
    end = trials.with_changes(_places_of(bundles)) if bundles else start
    most = max(1, min(MOST_PARTS, _WORK // max(start.work, end.work)))
    on_stage("Finding the changes that need each other")
    bundles = _grouped(
        bundles, most, lambda bundle: max(_size(change, before, after, ids) for change in bundle.changes)
    )
    trials.allow_checks(len(bundles))
    bundles = _standing_alone(bundles, lambda some: trials.is_valid(_places_of(some)))
    tried = []
    for number, bundle in enumerate(bundles, 1):
        on_stage(f"Trying change {number} of {len(bundles)}")
        tried.append(trials.with_changes(bundle.places, counts_work=False) if len(bundles) > 1 else end)
    attributions: list[Attribution] = []
    for id in ids:
        old, new = figures_of(before.by_id[id]), figures_of(after.by_id[id])
        scale = conversion(before, after, id) or 1.0
        point, fuzzy = (_split(id, figure, (old[figure] * scale, new[figure]), start, end, tried) for figure in FIGURES)
        name, unit = name_in(before, after, id), after.unit_of(id)
        attributions.append({"id": id, "name": name, "unit": unit, "point": point, "fuzzy": fuzzy})
    return bundles, attributions


def _split(id: str, figure: Figure, stored: tuple[float, float], start: Trial, end: Trial, tried: list[Trial]) -> Split:
    first, last = start.figures[id][figure], end.figures[id][figure]
    effects = [_difference(trial.figures[id][figure], first) for trial in tried]
    # Where another version of the engine stored a run, this one may make something else of the same file.
    engine = _difference(first, stored[0]) + _difference(stored[1], last)
    move = stored[1] - stored[0]
    interaction = math.fsum([move, -engine, *(-effect for effect in effects)])
    return {
        "before": stored[0],
        "after": stored[1],
        "move": move,
        "effects": effects,
        "engine": engine,
        "interaction": interaction,
    }


def _difference(new: float, old: float) -> float:
    return 0.0 if math.isclose(new, old, rel_tol=_ROUNDING) else new - old


def _size(change: Change, before: Analysed, after: Analysed, ids: Sequence[str]) -> float:
    """Guess the share by which a change moves a result, from what the runs stored. It decides only what is grouped."""
    section, id = change.place
    if section in ("method", "study", "experts"):
        return math.inf
    if id not in before.by_id or id not in after.by_id:
        return 0.0 if section in ("events", "gates") else math.inf
    scale = conversion(before, after, id) or 1.0
    old, new = before.by_id[id]["point"] * scale, after.by_id[id]["point"]
    own = abs(new - old) / (max(new, old) or 1)
    if section not in ("events", "answers") or id in ids or id in before.study.cause_of:
        return own
    results = [before.by_id[result] for result in ids]
    ranking = (one for one in results if id in one.get("importance", ()))
    slopes = (abs(one["importance"][id]["birnbaum"] or 0) / (one["point"] or 1) for one in ranking)
    return max(slopes, default=0.0) * abs(new - old) / scale


def _places_of(bundles: Iterable[Bundle]) -> list[Place]:
    return [place for bundle in bundles for place in bundle.places]


def _joined(bundles: Sequence[Bundle], *, is_grouped: bool = False) -> Bundle:
    if len(bundles) == 1:
        return bundles[0]
    changes = [change for bundle in bundles for change in bundle.changes]
    return Bundle(changes, is_grouped or any(bundle.is_grouped for bundle in bundles))


def _linked(changes: Sequence[Change]) -> list[Bundle]:
    """Bundle an element that comes or goes with the changes that begin or cease to use it."""
    leaders = list(range(len(changes)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    in_model = [(index, change) for index, change in enumerate(changes) if change.place[0] in ELEMENTS]
    in_one_file = {change.place[1]: index for index, change in in_model if change.verb != "changed"}
    for index, change in in_model:
        referring = referring_keys(KINDS[change.place[0]].part)
        used = _ids_in([values for field, *values in change.fields if field in referring])
        for id in in_one_file.keys() & {change.place[1], *used}:
            leaders[leader(index)] = leader(in_one_file[id])
    members = defaultdict(list)
    for index, change in enumerate(changes):
        members[leader(index)].append(change)
    return [Bundle(own) for own in members.values()]


def _ids_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield parse_step(value)[0]
    elif isinstance(value, list | dict):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _ids_in(inner)


def _grouped(bundles: Sequence[Bundle], most: int, size: Callable[[Bundle], float]) -> list[Bundle]:
    """Reduce the bundles to at most `most`: the largest on their own, and the others by kind."""
    if len(bundles) <= most:
        return list(bundles)
    ordered = sorted(bundles, key=size, reverse=True)
    for alone in reversed(range(most)):
        kinds = Counter(bundle.kinds[0] for bundle in ordered[alone:])
        if alone + len(kinds) <= most:
            rest = ([bundle for bundle in ordered[alone:] if bundle.kinds[0] == kind] for kind in kinds)
            return ordered[:alone] + [_joined(own, is_grouped=True) for own in rest]
    return [_joined(ordered, is_grouped=True)]


def _standing_alone(bundles: Sequence[Bundle], is_valid: Callable[[Iterable[Bundle]], bool]) -> list[Bundle]:
    """Join each bundle that gives an invalid study with those that it needs. All together must be valid."""
    waiting, settled = list(bundles), list[Bundle]()
    while waiting:
        own = [waiting.pop(0)]
        others = waiting + settled
        while others and not is_valid(own):
            # The shortest run of the others that mends it ends with one that it needs.
            last = bisect_left(range(len(others) - 1), True, key=lambda end: is_valid(own + others[: end + 1]))
            own.append(others[last])
            others = others[:last]
        waiting = [bundle for bundle in waiting if bundle not in own]
        settled = [bundle for bundle in settled if bundle not in own] + [_joined(own)]
    return settled
