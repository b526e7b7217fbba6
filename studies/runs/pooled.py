"""What a confidential study shows of its runs to those who do not lead it."""

import hashlib
import json
import re
from collections.abc import Iterable
from typing import Any

from django.core.exceptions import PermissionDenied

from engine.study.problems import Problem
from engine.study.validation import examine
from studies import files
from studies.access import sees_experts
from studies.documents import Document
from studies.freezing import AWAITING
from studies.models import Run, Study

# Runs know experts only by their codes. An event with such an id hides a message needlessly, which does no harm.
_OF_AN_EXPERT = re.compile(r"\bE\d+\b")
_IN_THE_PANEL = re.compile(r"^experts|^method\.(pairwise|calibration)|\.(ratings|masses|rationales)\b")
_WITHHELD = "Something in the panel's answers or weights needs a lead's attention. Only leads see what."


def as_fields(pooled_file: str, pooled_results: str) -> dict[str, str]:
    sha256 = hashlib.sha256(pooled_file.encode()).hexdigest()
    return {"pooled_file": pooled_file, "pooled_results": pooled_results, "pooled_sha256": sha256}


def ensure_pooled(run: Run) -> None:
    """A run from before pooled files were kept gets them when they are first needed."""
    if run.pooled_sha256 or run.status != Run.Status.DONE:
        return
    # Here, so that a web process loads the analysis only for such a run.
    from engine.analysis.pooling import pooled

    row = Run.objects.filter(pk=run.pk)
    study_file, results = row.values_list("study_file", "results").get()
    document, pooled_results = pooled(examine(json.loads(study_file))[0], json.loads(results))
    row.filter(pooled_sha256="").update(**as_fields(json.dumps(document), json.dumps(pooled_results)))
    run.refresh_from_db(fields=["pooled_sha256"])


def file_of(run: Run) -> str:
    if sees_experts(run.study):
        return run.study_file
    if run.status != Run.Status.DONE:
        raise PermissionDenied("This study's panel is confidential, and only a finished run has a pooled file.")
    ensure_pooled(run)
    return run.pooled_file


def results_of(run: Run) -> str:
    if sees_experts(run.study):
        return run.results
    ensure_pooled(run)
    return run.pooled_results


def file_for_reader(study: Study) -> Document:
    """The study as it stands or, for a reader who does not see its experts, the pooled file of its latest results."""
    if sees_experts(study):
        return files.current_file(study)
    run = study.runs.filter(status=Run.Status.DONE).first()
    if run is None:
        raise PermissionDenied("This study's panel is confidential, and it has no pooled file until it is analysed.")
    document: Document = json.loads(file_of(run))
    return document


def for_reader(run: Run) -> Run:
    """The run, changed in memory so that it tells of no expert if its reader may not see them. Never save it."""
    if not sees_experts(run.study):
        ensure_pooled(run)
        # The full file's hash would let a reader test guesses at the ratings.
        run.sha256, run.cause, run.awaited = run.pooled_sha256, "", awaited_for(run.study, run.awaited)
        run.errors = [one.as_json() for one in problems_for(run.study, [Problem(**error) for error in run.errors])]
    return run


def awaited_for(study: Study, awaited: list[dict[str, Any]]) -> list[dict[str, Any]]:
    if sees_experts(study):
        return awaited
    return [{"expert": "", "reason": "", "left_out": out} for out in sorted(seat["left_out"] for seat in awaited)]


def problems_for(study: Study, problems: Iterable[Problem]) -> list[Problem]:
    return list(problems) if sees_experts(study) else [_without_experts(problem) for problem in problems]


def _without_experts(problem: Problem) -> Problem:
    if problem.code == AWAITING:
        return Problem(AWAITING, problem.where, "".join(problem.message.partition(" has no rating yet.")[:2]))
    if _IN_THE_PANEL.search(problem.where) or _OF_AN_EXPERT.search(f"{problem.where} {problem.message}"):
        return Problem("confidential", "experts", _WITHHELD)
    return problem
