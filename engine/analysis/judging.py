"""The verdicts of a study for other values of its events."""

from collections.abc import Collection, Mapping
from contextlib import suppress

from engine.analysis.cases import Batch, Cases, Figures
from engine.analysis.loss_figures import Quantity, figures_of, work_of
from engine.judgement.fuzzy import FloatArray
from engine.logic.store import TooLargeError
from engine.results.rule import Rule
from engine.study.schema import Study
from engine.timeline import courses_of


def quantities_of(rule: Rule) -> dict[Quantity, list[str]]:
    """Collect what a rule judges, each with its keys. Two curves can have a step in common."""
    found: dict[Quantity, list[str]] = {id: [id] for id in rule.ids}
    for key, limit in rule.loss_limits.items():
        found.setdefault(limit.of, []).append(key)
    return found


def verdicts_of_triples(rule: Rule, key: str, triples: FloatArray) -> list[str]:
    return [rule.of_figures(key, {"point": a, "fuzzy": b, "worst": c}) for a, b, c in triples.tolist()]


def verdicts_in(
    cases: Cases, rule: Rule, batch: Batch, known: Mapping[str, Figures] = {}
) -> list[dict[str, str | None]]:
    """Judge each case, but for its timeline. A result that is too large to solve has no verdict."""
    found: list[dict[str, str | None]] = [dict.fromkeys(rule.keys) for _ in range(batch.size)]
    for quantity, keys in quantities_of(rule).items():
        with suppress(TooLargeError):
            triples = figures_of(cases, quantity, batch, known).triples(cases.study.method)
            for key in keys:
                for verdicts, verdict in zip(found, verdicts_of_triples(rule, key, triples), strict=True):
                    verdicts[key] = verdict
    return found


def work_to_judge(cases: Cases, rule: Rule) -> int:
    """Count the work of judging one case."""
    work = 0
    for quantity in quantities_of(rule):
        with suppress(TooLargeError):
            work += work_of(cases, quantity)
    return work


def peaks_at(
    study: Study, rule: Rule, points: Mapping[str, float], fixed: Collection[str] = (), share: float = 1.0
) -> dict[str, float] | None:
    """Compute the most that all that is judged comes to in the timeline, or give None past this `share` of the work."""
    courses = courses_of(study, points, set(rule.read_ids), fixed, share)
    return None if courses is None else rule.peaks_of(courses)
