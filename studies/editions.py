"""A run as its reader may see it. A confidential study's reviewers get the pooled or the rounded edition."""

import json
import re
from collections.abc import Container, Iterable, Iterator
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404
from pydantic_core import from_json

from engine.results.earlier import add_rounded_judgements, as_computed
from engine.results.packed import TextName
from engine.results.rounded import RoundedResults
from engine.study.awaiting import without_unrated
from engine.study.parts import Document
from engine.study.problems import Problem
from engine.study.schema import Study as StudyFile
from engine.study.validation import examine
from presentation.analysis import Analysis, RoundedAnalysis
from studies import disclosure, files, unrated
from studies.access import finished_runs_of, sees_experts
from studies.documents import read_model
from studies.models import Edition, Release, Run, Study
from studies.stored_runs import read_stored, reread

# Runs know experts only by their codes. An event with such an id hides a message needlessly, which does no harm.
_OF_AN_EXPERT = re.compile(r"\bE\d+\b")
_IN_THE_PANEL = re.compile(r"^experts|^method\.(pairwise|calibration)|\.(ratings|masses|rationales)\b")
_WITHHELD = "Something in the panel's answers or weights needs a lead's attention. Only leads see what."
_PROVISIONAL = "The run is provisional, so a later one would show the awaited answers by the difference."
ONLY_ROUNDED = (
    "This study's panel is confidential, and this could show who said what. Reviewers get the run's rounded results."
)


def release_of(run: Run) -> Release | None:
    """Fetch a run's release, if it has one, with what that shows filled in."""
    release = Release.objects.filter(run=run.pk).first()
    return release and disclosure.assessed(release)


def dangers_of(run: Run) -> list[str]:
    """Say how the pooled edition of a finished run could be tied to a person. For leads only."""
    if release := release_of(run):
        return list(release.dangers or ())
    return [_PROVISIONAL] * bool(run.awaited) + disclosure.Disclosure(run).dangers()


def edition_of(run: Run) -> Edition:
    """Choose the edition for whoever `run.study` was fetched for. A run not released to them does not exist."""
    if sees_experts(run.study):
        return Edition.FULL
    # Through the run, which keeps it, since a page may ask once for each event.
    if not hasattr(run, "release"):
        raise Http404
    return disclosure.assessed(run.release).edition


def is_rounded(run: Run | None) -> bool:
    return run is not None and edition_of(run) == Edition.ROUNDED


def editions_of(run: Run) -> list[Edition]:
    """List the editions that the reader may ask for, the most guarded first."""
    if not run.study.panel.is_confidential or not sees_experts(run.study):
        return [edition_of(run)]
    release = release_of(run)
    return [Edition.ROUNDED] * bool(release and release.dangers) + [Edition.POOLED, Edition.FULL]


def analysis_of(run: Run, edition: Edition | None = None) -> Analysis:
    """Load a finished run, by default in its reader's edition.

    The rounded edition is refused here, so that a page which knows nothing of it shows nothing.
    """
    assert run.status == Run.Status.DONE
    edition = edition or edition_of(run)
    if edition == Edition.ROUNDED:
        raise PermissionDenied(ONLY_ROUNDED)
    return read_stored(run, is_pooled=edition == Edition.POOLED)


def rounded_analysis_of(run: Run, results: RoundedResults | None = None) -> RoundedAnalysis:
    """Load the rounded edition of a released run or, given its results, the one that a release would have."""
    # The revision holds no expert and no answer.
    text, is_earlier = run.study.revisions.get(number=run.revision_number).document, reread(run) is not None
    file = read_model(json.dumps(as_computed({"method": {}} | json.loads(text))) if is_earlier else text)[0]
    results = results or from_json(_rounded_results(run))
    analysis = RoundedAnalysis(_as_analysed(file, results["events"], run), results, is_earlier=is_earlier)
    add_rounded_judgements(analysis.file, results)
    return analysis


def _as_analysed(file: StudyFile, events: Container[str], run: Run) -> StudyFile:
    """Leave out of a run's revision the candidates that awaited ratings, which are not among its results' events."""
    if not (left_out := [one for one in file.events if one.id not in events]):
        return file
    awaited = {name for measure in json.loads(run.study_file)["measures"] for name in measure.get("awaits", ())}
    return examine(without_unrated(file, {one.id for one in left_out if one.name in awaited}), open_panel=True)[0]


def file_of(run: Run, edition: Edition | None = None) -> str:
    """Give the frozen study file, by default in the reader's edition. The rounded edition has none."""
    match edition or edition_of(run):
        case Edition.FULL:
            return run.study_file
        case Edition.POOLED:
            return run.pooled_file
    raise PermissionDenied(ONLY_ROUNDED)


def results_of(run: Run, edition: Edition | None = None) -> tuple[Iterator[bytes], int]:
    """Give the results' JSON in chunks, and its size, by default in the reader's edition."""
    edition = edition or edition_of(run)
    if edition == Edition.ROUNDED:
        text = _rounded_results(run).encode()
        return iter([text]), len(text)
    packed = run.unpacked()
    name: TextName = "results" if edition == Edition.FULL else "pooled_results"
    return packed.chunks(name), packed.size(name)


def _rounded_results(run: Run) -> str:
    return Release.objects.values_list("rounded_results", flat=True).get(run=run.pk)


def has_file_for_reader(study: Study) -> bool:
    if sees_experts(study):
        return True
    run = finished_runs_of(study).first()
    return run is not None and not is_rounded(run)


def file_for_reader(study: Study) -> Document:
    """Give the study as it stands or, to a reader who does not see its experts, the latest release's pooled file."""
    if sees_experts(study):
        return files.current_file(study)
    run = finished_runs_of(study).first()
    if run is None:
        raise PermissionDenied("This study's panel is confidential, and no lead has released a run of it yet.")
    document: Document = json.loads(file_of(run))
    return document


def for_reader(run: Run, edition: Edition | None = None) -> Run:
    """Change the run in memory, so that it tells of no expert if its reader may not see them. Never save it."""
    if not sees_experts(run.study):
        # The hash of a file that the reader may not have would let them test guesses at it.
        run.sha256 = run.pooled_sha256 if (edition or edition_of(run)) == Edition.POOLED else ""
        run.cause, run.awaited = "", awaited_for(run.study, run.awaited)
    return run


def awaited_for(study: Study, awaited: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Give the awaited seats or, to a reader who does not see the experts, only how many count."""
    if sees_experts(study):
        return awaited
    return [{"expert": "", "reason": "", "left_out": out} for out in sorted(seat["left_out"] for seat in awaited)]


def problems_for(study: Study, problems: Iterable[Problem]) -> list[Problem]:
    """Give the problems, without what they tell of experts if the reader may not see those."""
    return list(problems) if sees_experts(study) else [_without_experts(problem) for problem in problems]


def _without_experts(problem: Problem) -> Problem:
    if problem.code == unrated.AWAITING:
        return unrated.without_experts(problem)
    if _IN_THE_PANEL.search(problem.where) or _OF_AN_EXPERT.search(f"{problem.where} {problem.message}"):
        return Problem("confidential", "experts", _WITHHELD)
    return problem
