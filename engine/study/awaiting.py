"""Leaving out the candidates that nobody has rated yet, so that today's results need not wait for them."""

from collections.abc import Collection, Iterable

from engine.study.events import ANSWER_KEYS
from engine.study.parts import Document, as_document
from engine.study.problems import Problem
from engine.study.references import ids_used_by, reachable, what_elements_need
from engine.study.schema import Study

# The problems of an event that has no rating that counts.
UNRATED = ("to-be-rated", "nobody-left")


def unrated_candidates(study: Study, problems: Iterable[Problem]) -> dict[Problem, str]:
    """Pick the problems that only say that a candidate has no rating, each with its id."""
    if not (unrated := [one for one in problems if one.code in UNRATED]):
        return {}
    places = {f"events.{id}.{key}": id for id in study.candidates for key in ANSWER_KEYS}
    return {one: places[one.where] for one in unrated if one.where in places}


def without_unrated(study: Study, unrated: Collection[str]) -> Document:
    """Write out a study in which the measures that need these candidates change nothing, and say what they await.

    All the candidates of such a measure go, unless another needs them, since they would pass for today's events.
    """
    document: Document = as_document(study)
    needs, offered = what_elements_need(study), list[str]()
    for measure, entry in zip(study.measures, document["measures"], strict=True):
        needed = reachable(ids_used_by(measure), needs)
        if awaits := [event.name for event in study.events if event.id in unrated and event.id in needed]:
            entry |= {"changes": [], "awaits": awaits}
        else:
            offered += [id for change in measure.changes for id in (change.like, change.by) if id]
    gone = study.candidates - reachable(offered, needs)
    for section in ("events", "gates"):
        document[section] = [one for one in document[section] if one["id"] not in gone]
    document["common_causes"] = [one for one in document.get("common_causes", ()) if gone.isdisjoint(one["members"])]
    for entry in document["measures"]:
        entry["changes"] = [
            one for one in entry.get("changes", ()) if gone.isdisjoint(map(one.get, ("event", "guard")))
        ]
    return document
