"""`elicitree analyse`: print the results of study files, and write the report of one."""

import hashlib
import json
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from elicitree import StudyError, analyse
from elicitree.commands import note_line, problem_lines, replace_file
from engine.formats import load_any
from engine.results import Results
from engine.runtime import collect_rarely, core_count
from engine.study.problems import listed
from engine.study.schema import Study

# Further processes take a moment to start, which only this much input repays.
_BYTES_FOR_PROCESSES = 100_000
# So much input is sure to repay compiled kernels in each of them.
_BYTES_FOR_KERNELS = 500_000
# A large tree can take 2 GB.
_MOST_PROCESSES = 4
_REPORT_ENDINGS = (".pdf", ".docx", ".xlsx")


class _Reply(NamedTuple):
    # For standard error. Notes are no failure.
    notes: list[str]
    problems: list[str]
    results: str | None = None


def run(options: Namespace) -> int:
    studies = [options.files] if options.together else [[path] for path in options.files]
    if faults := list(_faults_of_reports(options.reports, studies)):
        print(*faults, sep="\n", file=sys.stderr)
        return 2
    status = 0
    reply = partial(
        _reply, skip=options.skip, as_json=options.json, reports=options.reports, mission_hours=options.mission_hours
    )
    with closing(_replies(reply, studies)) as replies:
        for notes, problems, results in replies:
            for line in (*notes, *problems):
                print(line, file=sys.stderr)
            if problems:
                status = 2
            if results is not None:
                print(results)
    return status


def _reply(
    paths: Sequence[str], skip: Sequence[str], as_json: bool, reports: Sequence[Path], mission_hours: float | None
) -> _Reply:
    collect_rarely()
    path, notes = " + ".join(paths), list[str]()
    try:
        study = load_any(*paths, mission_hours=mission_hours, tell=lambda note: notes.append(note_line(path, note)))
        # Before the analysis, during which a file may be edited.
        sources = _sources(paths) if reports else None
        results = analyse(study, skip)
        problems = list(_write_reports(reports, study, results, *sources, skip)) if sources else []
        if as_json:
            return _Reply(notes, problems, json.dumps(results, allow_nan=False))
    except StudyError as error:
        return _Reply(notes, problem_lines(path, error))
    except MemoryError:
        return _Reply(notes, [f"{path}: the memory ran out. Split the study, or use fewer α levels."])
    from presentation.analysis import Analysis
    from presentation.renderers.terminal import results_as_text

    return _Reply(notes, problems, results_as_text(Analysis(study, results), path))


def _replies(reply: Callable[[list[str]], _Reply], studies: list[list[str]]) -> Generator[_Reply, None, None]:
    """Reply for each study in the order given, in several processes where that is quicker."""
    sizes = [sum(_size_of(Path(path)) for path in paths) for paths in studies]
    processes = min(len(studies), core_count(), _MOST_PROCESSES)
    # Only this process is sure to have a pipe open.
    has_pipe = any(path.startswith("/dev/") for paths in studies for path in paths)
    if processes < 2 or sum(sizes) < _BYTES_FOR_PROCESSES or has_pipe:
        yield from map(reply, studies)
        return
    from elicitree.process_pool import in_processes

    work = partial(_with_kernels, reply) if sum(sizes) >= _BYTES_FOR_KERNELS else reply
    yield from in_processes(work, studies, sizes, processes)


def _with_kernels(reply: Callable[[list[str]], _Reply], paths: list[str]) -> _Reply:
    from engine.logic.compiled import expect_much_work

    expect_much_work()
    return reply(paths)


def _size_of(path: Path) -> int:
    try:
        return sum(file.stat().st_size for file in (path.glob("*.xml") if path.is_dir() else [path]))
    except OSError:
        return 0


def _faults_of_reports(reports: Sequence[Path], studies: list[list[str]]) -> Iterator[str]:
    """Say what is sure to keep a report from being written, so that nobody waits for an analysis to learn it."""
    if reports and len(studies) > 1:
        yield (
            f"A report is of one study, and {len(studies)} were given. "
            "Give one, or add --together if the files are one Open-PSA model."
        )
    for report in reports:
        try:
            fault = _fault_of(report, [Path(path) for paths in studies for path in paths])
        except OSError as error:
            fault = f"the file cannot be written: {error.strerror}."
        if fault:
            yield f"{report}: {fault}"


def _fault_of(report: Path, inputs: Sequence[Path]) -> str | None:
    folder = Path(os.path.realpath(report)).parent
    if report.suffix.lower() not in _REPORT_ENDINGS:
        return f"the name does not say which report to write. End it in {listed(_REPORT_ENDINGS, 'or')}."
    if not folder.is_dir():
        return f"there is no folder {folder}. Make it, or give another name."
    if report.is_dir():
        return "that is a folder. Give the name of a file."
    if report.exists() and any(one.exists() and report.samefile(one) for one in inputs):
        return "that is the study itself. Give the report another name."
    if report.is_file() and not os.access(report, os.W_OK):
        return "that file is read-only. Give another name."
    if report.is_file() and _is_a_study_workbook(report):
        return "that is a study's workbook, which the report would replace. Give the report another name."
    if not os.access(folder, os.W_OK):
        return f"you may not write in the folder {folder}. Give another name."
    return None


def _is_a_study_workbook(path: Path) -> bool:
    from engine.formats.sheets.xlsx_reading import read_xlsx

    try:
        return any(sheet.name.casefold() == "study" for sheet in read_xlsx(path.read_bytes()))
    except StudyError:
        return False


def _sources(paths: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """Name what was given, without the folders that lead to it, and hash each file. A pipe cannot be read again."""
    from engine.formats.open_psa.files import model_names

    given = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100 (links keep their names)
    base, files = os.path.commonpath([one.parent for one in given]), given
    if given[0].is_dir():
        files = [given[0] / name for name in model_names(one.name for one in given[0].iterdir())]
    hashes = {
        str(file.relative_to(base)): hashlib.sha256(file.read_bytes()).hexdigest() for file in files if file.is_file()
    }
    return [str(one.relative_to(base)) for one in given] if hashes else list(paths), hashes


def _write_reports(
    reports: Sequence[Path],
    study: Study,
    results: Results,
    names: list[str],
    hashes: dict[str, str],
    skip: Sequence[str],
) -> Iterator[str]:
    """Write each report that can be written, and yield the problems of the others."""
    from presentation.analysis import Analysis
    from presentation.renderers.fonts import MissingFont
    from presentation.report import file_of
    from presentation.report.subject import subject_of_files

    analysis = Analysis(study, results)
    if unjudged := [id for id, _ in study.all_limits if id not in analysis.by_id]:
        yield (
            f"No report was written, since its verdict would leave out the limits of {listed(unjudged, most=8)}. "
            "Do not skip inner-gates."
        )
        return
    subject = subject_of_files(analysis, names, hashes, list(dict.fromkeys(skip)))
    for report in dict.fromkeys(reports):
        try:
            replace_file(report, file_of(subject, report.suffix.lower().removeprefix(".")))
        except MissingFont as error:
            yield from problem_lines(str(report), MissingFont(error.letters, "this computer"))
        except OSError as error:
            yield f"{report}: the file cannot be written: {error.strerror}."
