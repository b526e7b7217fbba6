"""The changes from one study file to another. Elements are the same where their ids are."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from engine.study.differences import IN_A_TREE, Difference, Place, by_place, diff
from engine.study.events import ANSWER_KEYS
from engine.study.parts import Document, as_document, described
from engine.study.schema import KINDS, Method, Study

ELEMENTS = ("events", "gates", "common_causes", "event_trees", "threats", "outcomes", "groups")
# Beside the elements' places, there is one for each key of these.
_SETTINGS = {"method": described(Method), "study": described(Study)}
# The settings that are lists, each with the key that names an entry.
LISTED_BY = {"scenarios": "id", "measures": "id", "recommendations": "id", "loss_units": "unit"}
# Keys that no point or fuzzy value depends on.
INERT = frozenset(
    key
    for kind in (Method, *(KINDS[section].part for section in ELEMENTS))
    for key, about in described(kind).items()
    if about.is_inert
)
INERT_IN_A_STUDY = frozenset(key for key, about in described(Study).items() if about.is_inert)
_OF_WEIGHTS = ("weighting", "profile_scores", "pairwise", "calibration")
_OF_THE_METHOD = ("scale", "timeline", "monte_carlo", "risk_matrix")
# Settings whose key says too little by itself.
_SETTING_NAMES = {
    "aggregation": "Pooling",
    "combination": "Combining belief masses",
    "convert": "What is converted",
    "focus": "Results in focus",
    "group_bounds": "A group's fuzzy range",
    "headline": "Headline figure",
    "score_on": "When to score",
}


@dataclass(frozen=True)
class Change:
    place: Place
    kind: str  # model, ratings, weights or method
    verb: str  # added, deleted or changed
    name: str
    fields: list[Difference[str]]
    is_inert: bool

    @property
    def what(self) -> str:
        section = self.place[0]
        return "setting" if section in _SETTINGS else "answers" if section == "answers" else KINDS[section].noun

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
        sections = [section for section in ("experts", *ELEMENTS) if section not in IN_A_TREE]
        self.places: dict[Place, Any] = {("method", key): value for key, value in document.pop("method").items()}
        self.places |= by_place(document, sections)
        self.places |= {("study", key): value for key, value in document.items() if key not in sections}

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
        return {
            event["id"]: event[key][expert] for event in events for key in ANSWER_KEYS if expert in event.get(key, ())
        }


def changes_between(before: Flat, after: Flat, former_ids: Mapping[Place, str]) -> list[Change]:
    in_both = before.experts & after.experts
    old, new = ({place: _as_compared(side, place, in_both) for place in side.places} for side in (before, after))
    old |= {place: old[place] | {"id": id} for place, id in former_ids.items()}
    found: list[Change] = []
    for difference in diff(old, new):
        if difference.key[0] in _SETTINGS:
            found.append(_of_setting(difference))
        elif difference.key[0] == "experts":
            found.append(_of_expert(difference, before, after))
        else:
            found += _of_element(difference, before.experts ^ after.experts)
    return found


def shared_answers(old: Document, new: Document) -> str | None:
    """Give the key under which the panel answers on an event in both files, if it is the same one."""
    return next((key for key in ANSWER_KEYS if key in old and key in new), None)


def _of_setting(difference: Difference[Place]) -> Change:
    (section, key), old, new = difference
    kind = "weights" if key in _OF_WEIGHTS else "method" if section == "method" or key in _OF_THE_METHOD else "model"
    in_detail = isinstance(old or {}, dict) and isinstance(new or {}, dict) and bool(old or new)
    fields = diff(old or {}, new or {}) if in_detail else [Difference(key, old, new)]
    about = _SETTINGS[section][key]
    return Change(difference.key, kind, difference.verb, _SETTING_NAMES.get(key, about.label), fields, about.is_inert)


def _as_compared(side: Flat, place: Place, in_both: frozenset[str]) -> Any:
    """Leave out what an expert brings or takes along, which belongs to that expert's change, and name inner entries."""
    value = side.places[place]
    if place == ("method", "pairwise"):
        return {f"{a} over {b}": ratio for pair, (a, b, ratio) in side.pairs.items() if pair <= in_both}
    if place == ("method", "calibration"):
        compared = {key: inner for key, inner in value.items() if key != "questions"}
        for question in value.get("questions", ()):
            own = {key: inner for key, inner in question.items() if key not in ("id", "quantiles")}
            own |= {expert: given for expert, given in question.get("quantiles", {}).items() if expert in in_both}
            compared |= {f"{question['id']}: {key}": inner for key, inner in own.items()}
        return compared
    if place[0] == "study" and (name := LISTED_BY.get(place[1])):
        return {one[name]: {key: inner for key, inner in one.items() if key != name} for one in value}
    return value


def _of_expert(difference: Difference[Place], before: Flat, after: Flat) -> Change:
    place, old, new = difference
    fields = diff(old or {}, new or {}, apart=("id",))
    if old and new:
        return Change(place, "weights", "changed", place[1], fields, _are_inert(fields))
    answers = diff(before.answers_of(place[1]), after.answers_of(place[1]))
    fields += [answer._replace(key=f"answer on {answer.key}") for answer in answers]
    return Change(place, "ratings", difference.verb, place[1], fields, is_inert=False)


def _of_element(difference: Difference[Place], in_one_file: frozenset[str]) -> Iterator[Change]:
    """Yield the change to the element, and that to the answers on it of the experts who are in both files."""
    place, old, new = difference.key, difference.before or {}, difference.after or {}
    name, answers = (new or old).get("label") or (new or old)["id"], shared_answers(old, new)
    if not (old and new):
        yield Change(place, "model", difference.verb, name, diff(old, new, ("id", "rationales")), is_inert=False)
    elif fields := diff(old, new, apart=("rationales", answers)):
        yield Change(place, "model", "changed", name, fields, _are_inert(fields))
    if answers and (fields := diff(old[answers], new[answers], apart=in_one_file)):
        yield Change(("answers", place[1]), "ratings", "changed", name, fields, is_inert=False)


def _are_inert(fields: list[Difference[str]]) -> bool:
    return all(field.key in INERT or field.key == "id" for field in fields)
