"""The covers of the report and of the workbook: what each is of, and how far it can be relied on."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

from presentation import register
from presentation.blocks import Facts
from presentation.report.subject import Files, Run, Subject
from presentation.sections.rounded import WHAT_IT_IS
from presentation.sections.verdicts import verdict_line
from presentation.spans import Span, Text
from presentation.words import clipped, joined, moment

_FROM_A_FILE = "From a file: not signed off"
_SKIPPED = {
    "inner-gates": "the values of inner gates",
    "cut-sets": "cut sets",
    "importance": "importance measures",
    "variations": "variations of the panel",
    "monte-carlo": "Monte Carlo sampling",
}
_GAP = ("", "")


def title(subject: Subject) -> str:
    fallback = _names(subject.origin) if isinstance(subject.origin, Files) else "Untitled study"
    return clipped(subject.file.title or fallback, 160)


def status(subject: Subject) -> Span:
    """Say in a few words, for the cover and the foot of each page, how far the report can be relied on."""
    if isinstance(subject.origin, Files):
        return Span(_FROM_A_FILE + " · Partial" * bool(subject.origin.skipped), "strong", "warn")
    signed = "Signed off with remarks (see “Sign-off”)" if subject.remarks else "Signed off"
    parts = [signed if subject.signatures else "Draft: not signed off"]
    if subject.awaited:
        parts.append("Provisional")
    if subject.changes:
        parts.append("Out of date")
    if subject.corrections:
        parts.append("Corrected since")
    if subject.is_for_leads_only or subject.dangers:
        parts.append("Confidential")
    is_unqualified = subject.signatures and not (
        subject.remarks or subject.awaited or subject.changes or subject.corrections
    )
    return Span(" · ".join(parts), "strong", "good" if is_unqualified else "warn")


def reference(subject: Subject) -> str:
    """Name what was analysed, for the foot of each page."""
    origin = subject.origin
    if isinstance(origin, Run):
        return f"Run {origin.number} · {origin.hashes.study_file[:12] or 'rounded edition'}"
    return " · ".join(filter(None, [clipped(_names(origin), 40), _only_hash(origin)[:12]]))


def facts(subject: Subject) -> Facts:
    analysed = f"{moment(subject.analysed_at)}, with Elicitree {subject.analysis.results['engine']}"
    origin = subject.origin
    if isinstance(origin, Files):
        pairs: list[tuple[str, Text]] = [*_verdict(subject), ("Read from", clipped(_names(origin), 200))]
        if sha256 := _only_hash(origin):
            pairs.append(("Its SHA-256", Span(sha256, "code")))
        return Facts([*pairs, ("Analysed", analysed), *_skipped(origin)])
    pairs = [
        *_verdict(subject),
        ("Run", f"{origin.number}, of revision {origin.revision_number} of the model"),
        ("Analysed", analysed),
    ]
    if signers := dict.fromkeys(clipped(one.signer, 60) for one in subject.signatures):
        pairs.append(("Signed off by", joined(signers, most=3)))
    if subject.remarks:
        pairs.append(("Remarks", "Read them under “Sign-off and verification” before relying on this report."))
    if subject.changes:
        pairs.append(("Out of date", "The study had changed since this run when this report was made. See “Warnings”."))
    if subject.corrections:
        pairs.append(("Corrected since", "A later release corrects how these results are worked out. See “Warnings”."))
    if subject.is_for_leads_only:
        pairs.append(("Circulation", "The study's leads only. It shows single experts of a confidential panel."))
    elif subject.dangers:
        pairs.append(("Circulation", "The study's leads only. It is pooled, but could be solved for who said what."))
    elif subject.is_rounded:
        pairs.append(("Edition", "Rounded. The panel is confidential, so figures are few and have two digits."))
    elif not subject.shows_experts:
        pairs.append(("Edition", "Pooled. The panel is confidential, so no single expert is shown."))
    return Facts(pairs)


def _verdict(subject: Subject) -> list[tuple[str, str]]:
    return [("Verdict", line)] if (line := verdict_line(subject.analysis)) else []


def _names(files: Files) -> str:
    return joined(files.names, most=3)


def _only_hash(files: Files) -> str:
    """Give the hash of the one file that was read, or nothing if there were several."""
    return "" if files.names[1:] else files.sha256.get(files.names[0], "")


def _skipped(files: Files) -> list[tuple[str, str]]:
    parts = joined(_SKIPPED[part] for part in files.skipped) if files.skipped else ""
    return [("Left out", f"The analysis was told to skip {parts}.")] if parts else []


def workbook_title(subject: Subject) -> str:
    origin = subject.origin
    return subject.file.title or (origin.study_title if isinstance(origin, Run) else _names(origin))


def workbook_facts(subject: Subject) -> list[tuple[str, str]]:
    """List the rows of the workbook's cover, which has no chapters to refer to and so says all in full."""
    origin = subject.origin
    return list(_rows_of_run(subject, origin) if isinstance(origin, Run) else _rows_of_files(subject, origin))


def _rows_of_files(subject: Subject, files: Files) -> Iterator[tuple[str, str]]:
    yield "Status", status(subject).text
    yield from _verdict(subject)
    yield "Read from", ", ".join(files.names)
    yield "Analysed", _moment(subject.analysed_at)
    yield "Computed by", f"Elicitree {subject.analysis.results['engine']}"
    yield from _skipped(files)
    if files.sha256:
        listed = "\n".join(f"{sha256}  {name}" for name, sha256 in files.sha256.items())
        yield ("File's SHA-256", sha256) if (sha256 := _only_hash(files)) else ("Files' SHA-256", listed)
    yield "Results' SHA-256", files.results_sha256
    yield from _actions(subject)


def _rows_of_run(subject: Subject, run: Run) -> Iterator[tuple[str, str]]:
    signed = "Signed off with remarks, given below" if subject.remarks else "Signed off"
    yield "Status", signed if subject.signatures else "Draft: not signed off"
    yield from _verdict(subject)
    yield "Run", f"Run {run.number}, finished {_moment(subject.analysed_at)}"
    yield "Computed by", f"Elicitree {subject.analysis.results['engine']}"
    if run.answered_by:
        yield "Answered by", run.answered_by
    if subject.awaited:
        yield "Provisional", "When this run was made, some experts had not finished or could not be weighed."
    if subject.changes:
        yield "Out of date", " ".join(["The study has changed since this run.", *subject.changes])
    if subject.corrections:
        yield "Corrected since", subject.corrected
    if subject.is_rounded:
        yield "Confidentiality", f"These are the rounded results. {WHAT_IT_IS}"
    elif subject.dangers:
        yield "Confidentiality", " ".join(["For the study's leads only, although it is pooled.", *subject.dangers])
    elif not subject.shows_experts:
        yield "Confidentiality", "These are the pooled results, which tell of no one expert."
    if not subject.is_rounded:
        yield "Study file's SHA-256" if subject.shows_experts else "Pooled file's SHA-256", run.hashes.study_file
        yield "Results' SHA-256", run.hashes.results
    for sign_off in subject.sign_offs:
        label = "Signed by" if sign_off.is_of_this_wording else "Another wording signed by"
        yield from (_GAP, (label, f"{sign_off.signer}, {_moment(sign_off.signed_at)}"))
        if sign_off.remark:
            yield "Remark", sign_off.remark
        yield "Sign-off's SHA-256", sign_off.sha256
    if subject.scope:
        yield from (_GAP, ("Scope", subject.scope))
    yield from _numbered("Assumption", subject.assumptions)
    yield from _actions(subject)


def _actions(subject: Subject) -> Iterator[tuple[str, str]]:
    rejected = subject.rejected
    texts = ["Rejected: " * (place in rejected) + text for place, text in enumerate(subject.recommendations)]
    yield from _numbered("Recommendation", texts)
    if register.is_worth_reporting(subject.register):
        yield from (_GAP, ("Register", register.dated(subject.register_day, is_signed=bool(subject.signatures))))


def _numbered(name: str, items: Sequence[str]) -> Iterator[tuple[str, str]]:
    if items:
        yield _GAP
        yield from ((f"{name} {number}", item) for number, item in enumerate(items, 1))


def _moment(at: datetime) -> str:
    return f"{at.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
