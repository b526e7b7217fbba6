"""The last chapter: who signed, what their signature is bound to, and how anybody can check the report."""

import shlex
from collections.abc import Iterator

from engine.verifying.bundles import VERIFIED
from presentation.blocks import Block, Facts, Items, Paragraph, Subheading
from presentation.report.subject import Files, Hashes, Run, SignOff, Subject
from presentation.spans import Span, Text
from presentation.words import clipped, joined, left_out, moment, sentences

_IDENTIFY = "These SHA-256 hashes identify what was analysed and what came out."
_MOST_FILES = 20


def blocks(subject: Subject) -> Iterator[Block]:
    if isinstance(subject.origin, Files):
        yield from _verifying_files(subject.origin, subject.analysis.results["engine"])
    else:
        yield from _sign_offs(subject, subject.origin)
        yield from _verifying_run(subject, subject.origin)


def _sign_offs(subject: Subject, run: Run) -> Iterator[Block]:
    yield Subheading("Sign-off")
    if subject.signatures:
        words = joined(["scope", "assumptions", "recommendations", *["register"] * bool(subject.register)])
        yield Paragraph(
            f"A sign-off is bound by hash to run {run.number}'s study file and results, and to the {words} as they "
            "then stood. It does not cover later changes to the study."
        )
    else:
        yield Paragraph("No reviewer has signed off this run, so this report is a draft.")
    yield from (_facts(one, "Signed off by") for one in subject.signatures)
    if others := [one for one in subject.sign_offs if not one.is_of_this_wording]:
        yield Subheading("Sign-offs of another wording")
        yield Paragraph(
            "These are of the same study file and results, with another scope, assumptions or recommendations. "
            "They do not cover the wording of this report. The bundle has the words that each one signed."
        )
        yield from (_facts(one, "Signed by") for one in others)


def _facts(sign_off: SignOff, label: str) -> Facts:
    pairs: list[tuple[str, Text]] = [(label, Span(sign_off.signer, "strong")), ("On", moment(sign_off.signed_at))]
    if sign_off.remark:
        pairs.append(("Remark", sign_off.remark))
    if sign_off.open_comments:
        pairs.append(("Comments still open", f"{sign_off.open_comments:,}"))
    return Facts([*pairs, ("SHA-256", Span(sign_off.sha256, "code"))])


def _verifying_run(subject: Subject, run: Run) -> Iterator[Block]:
    yield Subheading("How to verify this report")
    signed = [one.sha256 for one in sorted(subject.sign_offs, key=lambda one: not one.is_of_this_wording)]
    bundle = f"the bundle of run {run.number}"
    if subject.is_rounded:
        yield Paragraph(
            "The rounded edition has no bundle, and no hash of a file against which guesses at the answers could be "
            "tested. A sign-off binds the full study file and results, which only the study's leads have."
        )
        if not signed:
            return
        first_step = f"Ask a lead to download {bundle}, and to take these steps."
    else:
        yield from _hashes(subject, run)
        first_step = f"Download {bundle} from the study's Report page, and keep it with this report."
    expected = "".join(f"\n--expect {one}" for one in signed or run.hashes)
    yield Items(
        [
            first_step,
            [
                Span("On any computer with Elicitree, run this as one line:\n"),
                Span(f"elicitree verify BUNDLE.zip{expected}", "code"),
                Span("\nIt needs no server. It computes the study again, and names any figure that differs."),
            ],
            [Span("Check that it prints "), Span(VERIFIED, "code")],
            "A bundle that was downloaded later may hold further sign-offs. It calls those unconfirmed.",
        ],
        is_numbered=True,
    )


def _hashes(subject: Subject, run: Run) -> Iterator[Block]:
    if not subject.shows_experts:
        yield Paragraph(f"{_IDENTIFY} The pooled bundle gives them; the leads' full bundle gives others.")
    elif run.pooled_hashes:
        yield Paragraph(f"{_IDENTIFY} The full bundle, which has each expert's answers, gives these:")
    else:
        yield Paragraph(_IDENTIFY)
    yield _pair(run.hashes)
    if run.pooled_hashes:
        yield from (Paragraph("The pooled bundle, which names no expert, gives these:"), _pair(run.pooled_hashes))


def _pair(hashes: Hashes) -> Facts:
    return Facts([("Study file", Span(hashes.study_file, "code")), ("Results", Span(hashes.results, "code"))])


def _verifying_files(files: Files, version: str) -> Iterator[Block]:
    yield Paragraph(f"This report was made straight from a study file, and nobody has signed it off. {_IDENTIFY}")
    hashes = [*list(files.sha256.items())[:_MOST_FILES], ("Results", files.results_sha256)]
    yield Facts([(clipped(name, 100), Span(sha256, "code")) for name, sha256 in hashes])
    if note := sentences(
        left_out(len(files.sha256) - _MOST_FILES, "file"),
        not files.sha256 and "The study was read from a pipe, so it has no hash.",
        any(name.lower().endswith(".xml") for name in files.sha256) and "A file that is only included is not listed.",
    ):
        yield Paragraph(note, "note")
    names = [f"./{name}" if name.startswith("-") else name for name in files.names]
    given = shlex.join(names) if files.sha256 and len(files.names) <= _MOST_FILES else "FILE"
    options = " --together" * bool(files.names[1:]) + f" --skip {','.join(files.skipped)}" * bool(files.skipped)
    command = f"elicitree analyse {given}{options}"
    yield Items(
        [
            [Span("Keep the study with this report. Check its hash with "), Span("sha256sum", "code"), Span(".")],
            [
                Span(f"On any computer with Elicitree {version}, check that this gives the results' hash:\n"),
                Span(f"{command} --json | sha256sum", "code"),
                Span("\nAnother version or processor can differ in the last digits, so then compare the figures."),
            ],
        ],
        is_numbered=True,
    )
    whole = Span(
        "The workbook has the tables of results in full, also where this report cuts one short. This writes it:\n"
    )
    yield Paragraph([whole, Span(f"{command} --report tables.xlsx", "code")])
