"""Who signed, what their signature is bound to, and how anybody can check it."""

from collections.abc import Iterator

from reports.content.material import Material
from reports.content.words import moment
from reports.document import Block, Facts, Items, Paragraph, Span, Subheading, Text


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
    for one in sign_offs:
        pairs: list[tuple[str, Text]] = [("Signed off by", Span(one.signer, "strong")), ("On", moment(one.signed_at))]
        if one.remark:
            pairs.append(("Remark", one.remark))
        if one.open_comments:
            pairs.append(("Comments still open", f"{one.open_comments:,}"))
        yield Facts([*pairs, ("SHA-256", Span(one.sha256, "code"))])
    yield Subheading("How to verify this report")
    edition = "Pooled study file" if material.is_pooled else "Study file"
    yield Paragraph("These SHA-256 hashes identify what was analysed and what came out.")
    yield Facts([(edition, Span(material.file_sha256, "code")), ("Results", Span(material.results_sha256, "code"))])
    yield Items(
        [
            f"Download the bundle of run {run.number} from the study's Report page, and keep it with this report.",
            [
                Span("On any computer with Elicitree, run "),
                Span("elicitree verify BUNDLE.zip", "code"),
                Span(". It needs no server. It computes the study again, and names any figure that differs."),
            ],
            "Check that the hashes which it prints are those above, and that it says that the figures hold.",
        ],
        is_numbered=True,
    )
