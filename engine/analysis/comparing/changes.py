"""The changes from one study file to another. Elements are the same where their ids are."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from engine.study.findings import KINDS
from engine.study.parts import as_document
from engine.study.schema import Study

Document = dict[str, Any]
# The section of a file and an id in it. For "method" and "study", the id is a key.
Place = tuple[str, str]

_SECTIONS = ("events", "gates", "common_causes", "event_trees", "threats", "outcomes", "groups")
ELEMENTS = {section: KINDS[section] for section in _SECTIONS}
IN_A_TREE = ("threats", "outcomes")
ANSWERS = ("ratings", "masses")
# Keys that no point or fuzzy value depends on.
INERT = frozenset(
    (
        *("label", "description", "source", "question", "conditions", "rationales", "limits", "severity", "loss"),
        *("loss_unit", "distribution", "headline", "cut_sets_listed"),
    )
)
INERT_IN_A_STUDY = ("title", "description", "source", "time_unit", "focus", "risk_matrix", "scenarios", "monte_carlo")
_OF_WEIGHTS = ("weighting", "profile_scores", "pairwise", "calibration")
_OF_THE_METHOD = ("scale", "timeline", "monte_carlo", "risk_matrix")
_SETTINGS = {
    "pairwise": "Pairwise comparisons",
    "calibration": "Seed questions",
    "beta": "β",
    "alpha_levels": "α levels",
    "monte_carlo": "Monte Carlo",
}


@dataclass(frozen=True)
class Change:
    place: Place
    kind: str  # model, ratings, weights or method
    verb: str  # added, deleted or changed
    name: str
    fields: list[tuple[str, Any, Any]]  # the field, before and after
    is_inert: bool

    @property
    def what(self) -> str:
        return (ELEMENTS | {"experts": "expert", "answers": "answers"}).get(self.place[0], "setting")

    @property
    def title(self) -> str:
        if self.what == "setting":
            return f"{self.name} {self.verb}"
        if self.what == "answers":
            return f"Answers on “{self.name}” changed"
        return f"{self.what.capitalize()} “{self.name}” {self.verb}"


class Flat:
    """A study file with everything that can change on its own at a place."""

    def __init__(self, study: Study) -> None:
        self.study = study
        document = as_document(study)
        self.places: dict[Place, Any] = {("method", key): value for key, value in document.pop("method").items()}
        for section in ("experts", *ELEMENTS):
            for element in document.pop(section, ()):
                self.places[section, element["id"]] = element
                for inner in IN_A_TREE if section == "event_trees" else ():
                    self.places |= {(inner, one["id"]): one for one in element.get(inner, ())}
                    if inner in element:
                        element[inner] = [one["id"] for one in element[inner]]
        self.places |= {("study", key): value for key, value in document.items()}

    @cached_property
    def experts(self) -> frozenset[str]:
        return frozenset(expert.id for expert in self.study.experts)

    @cached_property
    def pairs(self) -> dict[frozenset[str], tuple[str, str, float]]:
        """The pairwise comparisons, which a file may give either way round."""
        rows = self.study.method.pairwise or {}
        return {frozenset((a, b)): (a, b, value) for a, row in rows.items() for b, value in row.items()}

    def answers_of(self, expert: str) -> Document:
        events = (element for (section, _), element in self.places.items() if section == "events")
        return {event["id"]: event[key][expert] for event in events for key in ANSWERS if expert in event.get(key, ())}


def changes_between(before: Flat, after: Flat, former_ids: Mapping[Place, str]) -> list[Change]:
    found: list[Change] = []
    for place in after.places | before.places:
        if place[0] in ("method", "study"):
            found += _of_setting(place, before, after)
        elif place[0] == "experts":
            found += _of_expert(place, before, after)
        else:
            found += _of_element(place, before, after, former_ids.get(place))
    return found


def shared_answers(old: Document, new: Document) -> str | None:
    """The key under which the panel answers on an event in both files, if it is the same one."""
    return next((key for key in ANSWERS if key in old and key in new), None)


def _of_setting(place: Place, before: Flat, after: Flat) -> Iterator[Change]:
    section, key = place
    old, new = (_as_compared(side, place, before.experts & after.experts) for side in (before, after))
    if old == new:
        return
    kind = "weights" if key in _OF_WEIGHTS else "method" if section == "method" or key in _OF_THE_METHOD else "model"
    in_detail = isinstance(old or {}, dict) and isinstance(new or {}, dict) and bool(old or new)
    fields = _fields(old or {}, new or {}) if in_detail else [(key, old, new)]
    name = _SETTINGS.get(key, key.replace("_", " ").capitalize())
    yield Change(place, kind, _verb(old, new), name, fields, key in INERT or key in INERT_IN_A_STUDY)


def _as_compared(side: Flat, place: Place, in_both: frozenset[str]) -> Any:
    """What an expert brings or takes along belongs to that expert's change."""
    value = side.places.get(place)
    if value is not None and place == ("method", "pairwise"):
        return {f"{a} over {b}": ratio for pair, (a, b, ratio) in side.pairs.items() if pair <= in_both}
    if value is not None and place == ("method", "calibration"):
        compared = {key: inner for key, inner in value.items() if key != "questions"}
        for question in value.get("questions", ()):
            own = {key: inner for key, inner in question.items() if key not in ("id", "quantiles")}
            own |= {expert: given for expert, given in question.get("quantiles", {}).items() if expert in in_both}
            compared |= {f"{question['id']}: {key}": inner for key, inner in own.items()}
        return compared
    if value is not None and place == ("study", "scenarios"):
        return {one["id"]: {key: inner for key, inner in one.items() if key != "id"} for one in value}
    return value


def _of_expert(place: Place, before: Flat, after: Flat) -> Iterator[Change]:
    old, new = before.places.get(place), after.places.get(place)
    fields = _fields(old or {}, new or {}, apart=("id",))
    if old and new:
        if fields:
            yield Change(place, "weights", "changed", place[1], fields, _are_inert(fields))
        return
    answers = _fields(before.answers_of(place[1]), after.answers_of(place[1]))
    fields += [(f"answer on {event}", *values) for event, *values in answers]  # type: ignore[misc]
    yield Change(place, "ratings", _verb(old, new), place[1], fields, is_inert=False)


def _of_element(place: Place, before: Flat, after: Flat, former_id: str | None) -> Iterator[Change]:
    old, new = before.places.get(place, {}), after.places.get(place, {})
    name = (new or old).get("label") or (place[1] if new else former_id or place[1])
    answers = shared_answers(old, new)
    fields = _fields(old, new, apart=("id", "rationales", answers or ""))
    is_inert = bool(old and new) and _are_inert(fields)
    if former_id and new:
        fields.insert(0, ("id", former_id, place[1]))
    if fields or not (old and new):
        yield Change(place, "model", _verb(old or None, new or None), name, fields, is_inert)
    if answers and (fields := _fields(old[answers], new[answers], apart=tuple(before.experts ^ after.experts))):
        yield Change(("answers", place[1]), "ratings", "changed", name, fields, is_inert=False)


def _fields(old: Document, new: Document, apart: tuple[str, ...] = ()) -> list[tuple[str, Any, Any]]:
    return [(key, old.get(key), new.get(key)) for key in new | old if key not in apart and old.get(key) != new.get(key)]


def _are_inert(fields: list[tuple[str, Any, Any]]) -> bool:
    return all(field in INERT for field, _, _ in fields)


def _verb(old: Any, new: Any) -> str:
    return "added" if old is None else "deleted" if new is None else "changed"
