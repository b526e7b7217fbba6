"""Which edition of a run its reader gets. A confidential study's reviewers get the pooled or the rounded one."""

import hashlib
import json
import re
from collections.abc import Iterable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404

from engine.study.problems import Problem
from engine.study.validation import examine
from studies import disclosure, files, unrated
from studies.access import finished_runs_of, sees_experts
from studies.documents import Document
from studies.models import Edition, Release, Run, Study

# Runs know experts only by their codes. An event with such an id hides a message needlessly, which does no harm.
_OF_AN_EXPERT = re.compile(r"\bE\d+\b")
_IN_THE_PANEL = re.compile(r"^experts|^method\.(pairwise|calibration)|\.(ratings|masses|rationales)\b")
_WITHHELD = "Something in the panel's answers or weights needs a lead's attention. Only leads see what."
_PROVISIONAL = "The run is provisional, so a later one would show the awaited answers by the difference."
ONLY_ROUNDED = (
    "This study's panel is confidential, and this could show who said what. Reviewers get the run's rounded results."
)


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


def release_of(run: Run) -> Release | None:
    release = Release.objects.filter(run=run.pk).first()
    return release and disclosure.worked_out(release)


def dangers_of(run: Run) -> list[str]:
    """How the pooled edition of a finished run could be tied to a person. For leads only."""
    if release := release_of(run):
        return list(release.dangers or ())
    return [_PROVISIONAL] * bool(run.awaited) + disclosure.dangers_of_pooling(run)


def edition_of(run: Run) -> Edition:
    """The edition for whoever `run.study` was fetched for. A run that is not released to them does not exist."""
    if sees_experts(run.study):
        return Edition.FULL
    # Through the run, which keeps it, since a page may ask once for each event.
    if not hasattr(run, "release"):
        raise Http404
    return disclosure.worked_out(run.release).edition


def is_rounded(run: Run | None) -> bool:
    return run is not None and edition_of(run) == Edition.ROUNDED


def editions_of(run: Run) -> list[Edition]:
    """Those that the reader may ask for, the most guarded first."""
    if not run.study.panel.is_confidential or not sees_experts(run.study):
        return [edition_of(run)]
    release = release_of(run)
    return [Edition.ROUNDED] * bool(release and release.dangers) + [Edition.POOLED, Edition.FULL]


def file_of(run: Run, edition: Edition | None = None) -> str:
    """The frozen study file, by default in the reader's edition. The rounded edition has none."""
    match edition or edition_of(run):
        case Edition.FULL:
            return run.study_file
        case Edition.POOLED:
            ensure_pooled(run)
            return run.pooled_file
    raise PermissionDenied(ONLY_ROUNDED)


def results_of(run: Run, edition: Edition | None = None) -> str:
    """The results as JSON, by default in the reader's edition."""
    match edition or edition_of(run):
        case Edition.FULL:
            return run.results
        case Edition.POOLED:
            ensure_pooled(run)
            return run.pooled_results
    return Release.objects.values_list("rounded_results", flat=True).get(run=run.pk)


def has_file_for_reader(study: Study) -> bool:
    if sees_experts(study):
        return True
    run = finished_runs_of(study).first()
    return run is not None and not is_rounded(run)


def file_for_reader(study: Study) -> Document:
    """The study as it stands or, for a reader who does not see its experts, the pooled file of the latest release."""
    if sees_experts(study):
        return files.current_file(study)
    run = finished_runs_of(study).first()
    if run is None:
        raise PermissionDenied("This study's panel is confidential, and no lead has released a run of it yet.")
    document: Document = json.loads(file_of(run))
    return document


def for_reader(run: Run, edition: Edition | None = None) -> Run:
    """The run, changed in memory so that it tells of no expert if its reader may not see them. Never save it."""
    if not sees_experts(run.study):
        ensure_pooled(run)
        # The hash of a file that the reader may not have would let them test guesses at it.
        run.sha256 = run.pooled_sha256 if (edition or edition_of(run)) == Edition.POOLED else ""
        run.cause, run.awaited = "", awaited_for(run.study, run.awaited)
    return run


def awaited_for(study: Study, awaited: list[dict[str, Any]]) -> list[dict[str, Any]]:
    if sees_experts(study):
        return awaited
    return [{"expert": "", "reason": "", "left_out": out} for out in sorted(seat["left_out"] for seat in awaited)]


def problems_for(study: Study, problems: Iterable[Problem]) -> list[Problem]:
    return list(problems) if sees_experts(study) else [_without_experts(problem) for problem in problems]


def _without_experts(problem: Problem) -> Problem:
    if problem.code == unrated.AWAITING:
        return unrated.without_experts(problem)
    if _IN_THE_PANEL.search(problem.where) or _OF_AN_EXPERT.search(f"{problem.where} {problem.message}"):
        return Problem("confidential", "experts", _WITHHELD)
    return problem
