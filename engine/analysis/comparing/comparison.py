"""The comparison of two analysed studies, as plain JSON data."""

from collections.abc import Callable, Mapping

from engine.analysis.comparing.attribution import Bundle, attributed
from engine.analysis.comparing.changes import Flat, changes_between
from engine.analysis.comparing.losses import loss_moves
from engine.analysis.comparing.measures import choice_moves
from engine.analysis.comparing.moves import Analysed, conversion, importance_moves, name_in, result_moves, weight_moves
from engine.analysis.comparing.releases import on_one_footing
from engine.analysis.comparing.scenarios import scenario_moves
from engine.analysis.comparing.sequences import sequence_moves
from engine.analysis.comparing.timeline import timeline_moves
from engine.analysis.comparing.verdicts import study_verdicts
from engine.logic.store import TooLargeError
from engine.results.comparison import Attribution, Differences
from engine.study.differences import Place
from engine.study.problems import StudyError, listed

_MOST_HEADLINES = 24
_NOT_SPLIT = "The moves are not split by change"


def compare(
    before: Analysed,
    after: Analysed,
    former_ids: Mapping[Place, str] | None = None,
    on_stage: Callable[[str], None] = lambda _: None,
) -> Differences:
    """List what changed and what moved, and split each headline result's move by change.

    An element must have the same id in both. `former_ids` says which had another, for the list of changes.
    """
    before, after, corrections = on_one_footing(before, after)
    flats = Flat(before.study), Flat(after.study)
    changes = changes_between(*flats, former_ids or {})
    headlines, notes = _headlines(before, after)
    ids = _comparable(before, after, headlines, notes)
    bundles, attributions = list[Bundle](), list[Attribution]()
    try:
        if ids:
            bundles, attributions = attributed(before, after, flats, changes, ids, on_stage)
    except TooLargeError:
        notes.append(f"{_NOT_SPLIT}: with some of the changes made, the logic is too large to solve exactly.")
    except StudyError as error:
        notes.append(f"{_NOT_SPLIT}, since this version refuses a file that it needs: {error.problems[0].message}")
    part_of = {place: index for index, bundle in enumerate(bundles) for place in bundle.places}
    return {
        "verdict": study_verdicts(before, after),
        "headline": after.study.method.headline,
        "changes": [
            {
                "kind": change.kind,
                "verb": change.verb,
                "what": change.what,
                "id": change.place[1],
                "name": change.name,
                "title": change.title,
                "fields": [{"field": field, "before": old, "after": new} for field, old, new in change.fields],
                "part": part_of.get(change.place),
            }
            for change in changes
        ],
        "parts": [
            {"name": bundle.name, "kinds": bundle.kinds, "count": len(bundle.changes), "grouped": bundle.is_grouped}
            for bundle in bundles
        ],
        "attributions": attributions,
        "weights": weight_moves(before, after),
        "results": result_moves(before, after),
        "importance": importance_moves(before, after, headlines),
        "scenarios": scenario_moves(before, after),
        "timeline": timeline_moves(before, after),
        "sequences": sequence_moves(before, after, headlines),
        "losses": loss_moves(before, after),
        "choice": choice_moves(before, after),
        "corrections": [{"name": one.name, "reason": one.reason} for one in corrections],
        "notes": notes,
    }


def _headlines(before: Analysed, after: Analysed) -> tuple[list[str], list[str]]:
    """List the results in both runs that either is done for, those in focus first, and note any shortfall."""
    ids = [*after.study.focus_ids, *before.study.focus_ids]
    for study in (after.study, before.study):
        ids += [element.id for element in (*study.groups, *study.bow_ties, *study.top_gates, *study.outcomes)]
    shared = [id for id in dict.fromkeys(ids) if id in before.by_id and id in after.by_id]
    notes = [] if shared else ["The two runs have no top gate, outcome or group in common."]
    if len(shared) > _MOST_HEADLINES:
        notes.append(f"Of {len(shared):,} headline results, the first {_MOST_HEADLINES} are split by change.")
    return shared[:_MOST_HEADLINES], notes


def _comparable(before: Analysed, after: Analysed, ids: list[str], notes: list[str]) -> list[str]:
    """Keep the results whose move can be split, and add a note on the others."""
    pairs = {id: (before.by_id[id], after.by_id[id]) for id in ids}
    reasons = {
        "the units cannot be converted": [id for id in ids if conversion(before, after, id) is None],
        "a run has only bounds": [id for id, pair in pairs.items() if any("point_bounds" in one for one in pair)],
    }
    for reason, own in reasons.items():
        if own:
            notes.append(f"{_NOT_SPLIT} where {reason}: {listed(name_in(before, after, id) for id in own)}.")
    return [id for id in ids if not any(id in own for own in reasons.values())]
