"""Who signed, what their signature is bound to, and how anybody can check it."""

from collections.abc import Iterator

from engine.signatures import sha256_of
from engine.verifying.bundles import VERIFIED
from reports.content.material import Material
from reports.content.words import moment
from reports.document import Block, Facts, Items, Paragraph, Span, Subheading, Text
from studies.editions import ensure_pooled
from studies.models import SignOff


def blocks(material: Material) -> Iterator[Block]:
    run, sign_offs = material.subject.run, material.subject.sign_offs
    yield Subheading("Sign-off")
    if sign_offs:
        yield Paragraph(
            f"A sign-off is bound by hash to run {run.number}'s study file and results, and to the scope, "
            "assumptions and recommendations as they then stood. It does not cover later changes to the study."
        )
    else:
        yield Paragraph("No reviewer has signed off this run, so this report is a draft.")
    yield from (_facts(one, "Signed off by") for one in sign_offs)
    if others := material.subject.other_sign_offs:
        yield Subheading("Sign-offs of another wording")
        yield Paragraph(
            "These are of the same study file and results, with another scope, assumptions or recommendations. "
            "They do not cover the wording of this report. The bundle has the words that each one signed."
        )
        yield from (_facts(one, "Signed by") for one in others)
    yield Subheading("How to verify this report")
    signed, bundle = [one.sha256 for one in (*sign_offs, *others)], f"the bundle of run {run.number}"
    if material.subject.is_rounded:
        yield Paragraph(
            "The rounded edition has no bundle, and no hash of a file against which guesses at the answers could be "
            "tested. A sign-off binds the full study file and results, which only the study's leads have."
        )
        if not signed:
            return
        first_step = f"Ask a lead to download {bundle}, and to take these steps."
    else:
        yield from _hashes(material)
        first_step = f"Download {bundle} from the study's Report page, and keep it with this report."
    expected = "".join(f"\n--expect {one}" for one in signed or (run.sha256, material.subject.results_sha256))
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


def _facts(sign_off: SignOff, label: str) -> Facts:
    pairs: list[tuple[str, Text]] = [(label, Span(sign_off.signer, "strong")), ("On", moment(sign_off.signed_at))]
    if sign_off.remark:
        pairs.append(("Remark", sign_off.remark))
    if sign_off.open_comments:
        pairs.append(("Comments still open", f"{sign_off.open_comments:,}"))
    return Facts([*pairs, ("SHA-256", Span(sign_off.sha256, "code"))])


def _hashes(material: Material) -> Iterator[Block]:
    run, opening = material.subject.run, "These SHA-256 hashes identify what was analysed and what came out."
    own = _pair(run.sha256, material.subject.results_sha256)
    if material.is_pooled:
        yield from (Paragraph(f"{opening} The pooled bundle gives them; the leads' full bundle gives others."), own)
    elif material.file.experts or run.study.panel.is_confidential:
        ensure_pooled(run)
        yield from (Paragraph(f"{opening} The full bundle, which has each expert's answers, gives these:"), own)
        yield Paragraph("The pooled bundle, which names no expert, gives these:")
        yield _pair(run.pooled_sha256, sha256_of(run.pooled_results))
    else:
        yield from (Paragraph(opening), own)


def _pair(study_file: str, results: str) -> Facts:
    return Facts([("Study file", Span(study_file, "code")), ("Results", Span(results, "code"))])
