"""From a model's files to a valid study."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element

from engine.formats.open_psa.assumptions import assumed
from engine.formats.open_psa.definitions import LABELS_LEFT_OUT, Definitions, Draft
from engine.formats.open_psa.event_trees import EventTrees
from engine.formats.open_psa.events import Events
from engine.formats.open_psa.expressions import Expressions
from engine.formats.open_psa.files import Fetch, ModelFiles
from engine.formats.open_psa.gates import Formulas
from engine.formats.open_psa.markup import METHOD_ATTRIBUTES, Faults, TooManyFaultsError, UnreadError, texts_of
from engine.study.parts import Document
from engine.study.problems import Path, Problem, StudyError
from engine.study.schema import Study
from engine.study.syntax import Source
from engine.study.validation import examine
from engine.version import FORMAT

_MOST_UNDEFINED = 10
_MOST_IN_FOCUS = 12
_SECTIONS = ("events", "gates", "common_causes", "event_trees", "groups")


@dataclass
class _ModelSource(Source):
    """A model has several files, so what stands for a line here is the number of an element in `blamed`."""

    origins: dict[str, list[Element]] = field(default_factory=dict)
    blamed: list[Element] = field(default_factory=list)

    def line_of(self, path: Path) -> int | None:
        if len(path) < 2 or path[0] not in _SECTIONS:
            return None
        self.blamed.append(self.origins[str(path[0])][int(path[1])])
        return len(self.blamed)


def read_model(
    fetch: Fetch,
    paths: list[str],
    *,
    alone: bool,
    open_panel: bool,
    mission_hours: float | None,
    tell: Callable[[str], object],
) -> Study:
    """Read the study in these files and those that they include. Raises StudyError with all of its problems.

    `alone` says that the user knows the first file by name. `tell` hears what had to be assumed or changed.
    """
    files = ModelFiles(fetch, paths[0] if alone else None)
    faults = Faults()
    try:
        draft = Draft(Definitions(files, files.open(paths), faults))
        document = _document(draft, PurePosixPath(paths[0]).stem, mission_hours)
    except UnreadError as fault:
        raise StudyError(_problems(files, [fault])) from None
    except TooManyFaultsError:
        more = Problem("too-many", "file", "the rest of the model was not read. Mend these problems first.")
        raise StudyError([*_problems(files, faults.found.values()), more]) from None
    if faults.found:
        raise StudyError(_problems(files, faults.found.values()))
    source = _ModelSource(document, origins=draft.origins)
    study, problems = examine(source, open_panel=open_panel)
    if problems:
        placed = (
            files.problem_at(source.blamed[one.line - 1], one.code, one.message, one.where) if one.line else one
            for one in problems
        )
        raise StudyError(_in_order(placed))
    for sentence in draft.notes.sentences():
        tell(sentence)
    return study


def _document(draft: Draft, file_name: str, mission_hours: float | None) -> Document:
    expressions = Expressions(draft, mission_hours)
    events, formulas = Events(draft, expressions), Formulas(draft)
    events.add_basic_events()
    events.add_common_causes()
    formulas.add_gates()
    trees = EventTrees(draft, formulas, events)
    trees.add_all()
    formulas.note_unused_houses()
    expressions.note_unused_parameters()
    own = draft.own
    document: Document = {"format": FORMAT, **_heading(draft, file_name), "events": []}
    document |= {section: draft.sections[section] for section in _SECTIONS if draft.sections[section]}
    if 0 < len(trees.sequences) <= _MOST_IN_FOCUS and not draft.is_exported:
        # A sequence in which every system works is the likeliest, and the least of interest.
        document["focus"] = sorted(trees.sequences, key=trees.successes.__contains__)
    if "time-unit" in own:
        document["time_unit"] = own["time-unit"]
    if method := {key: own[attribute] for key, attribute in METHOD_ATTRIBUTES.items() if attribute in own}:
        document["method"] = method
    if assumptions := assumed(draft, expressions, mission_hours):
        document["assumed"] = assumptions
    if mission_hours and not expressions.needs_mission_time:
        draft.notes.add("No value of the model depends on its mission time, so the one given changes nothing.")
    has_deviates = events.share_draws()
    if "samples" in own:
        document["monte_carlo"] = {key: own[key] for key in ("samples", "seed") if key in own}
    elif has_deviates and not draft.is_exported:
        document["monte_carlo"] = {}
        draft.notes.add("The model has random deviates, so Monte Carlo is on. Point values use their means.")
    if sentences := draft.notes.sentences():
        # Whoever reviews the study later sees them there too. The description is what experts are shown.
        told = " ".join(("Read from an Open-PSA model.", *sentences))
        document["source"] = " ".join(filter(None, (document.get("source"), told)))
    return document


def _heading(draft: Draft, file_name: str) -> dict[str, str]:
    model = draft.model
    trees = [one for one in model.containers if one.tag == "define-fault-tree"]
    holders = [*model.roots, *(trees if len(trees) == 1 else ())]
    texts = {key: value for holder in reversed(holders) for key, value in texts_of(holder).items()}
    names = [*(holder.get("name") for holder in holders), *(one.name for one in model.of_kind["event-tree"]), file_name]
    title = texts.pop("label", None) or next(filter(None, names), None)
    for container in model.containers:
        if texts_of(container).get("label", title) != title or (
            container not in holders and container.findall("attributes")
        ):
            draft.notes.add(LABELS_LEFT_OUT, container.get("name", ""))
    return ({"title": title} if title else {}) | {key: texts[key] for key in ("description", "source") if key in texts}


def _problems(files: ModelFiles, faults: Iterable[UnreadError]) -> list[Problem]:
    problems = _in_order(files.problem_at(one.element, one.code, one.message) for one in faults)
    undefined = [problem for problem in problems if problem.code == "unknown-id"]
    if len(undefined) <= _MOST_UNDEFINED:
        return problems
    message = f"{len(undefined) - 1} more names are not defined. Most likely, one of the model's files is missing."
    return [*(one for one in problems if one not in undefined[1:]), Problem("unknown-id", "file", message)]


def _in_order(problems: Iterable[Problem]) -> list[Problem]:
    return sorted(problems, key=lambda problem: problem.line or 0)
