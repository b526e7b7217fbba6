"""The cover: what this is a report of, and how far it can be relied on."""

from reports.content.material import Material
from reports.content.words import clipped, joined, moment
from reports.document import Facts, Span, Text


def title(material: Material) -> str:
    return clipped(material.file.title or "Untitled study", 160)


def status(material: Material) -> Span:
    subject = material.subject
    signed = "Signed off with remarks (see “Sign-off”)" if subject.has_remarks else "Signed off"
    parts = [signed if subject.sign_offs else "Draft: not signed off"]
    if subject.run.awaited:
        parts.append("Provisional")
    if subject.changes:
        parts.append("Out of date")
    if material.is_for_leads_only or subject.dangers:
        parts.append("Confidential")
    is_unqualified = subject.sign_offs and not (subject.has_remarks or subject.run.awaited or subject.changes)
    return Span(" · ".join(parts), "strong", "good" if is_unqualified else "warn")


def facts(material: Material) -> Facts:
    run = material.subject.run
    pairs: list[tuple[str, Text]] = [
        ("Run", f"{run.number}, of revision {run.revision_number} of the model"),
        ("Analysed", f"{moment(material.subject.analysed_at)}, with Elicitree {material.analysis.results['engine']}"),
    ]
    if signers := dict.fromkeys(clipped(one.signer, 60) for one in material.subject.sign_offs):
        pairs.append(("Signed off by", joined(signers, most=3)))
    if material.subject.has_remarks:
        pairs.append(("Remarks", "Read them under “Sign-off and verification” before relying on this report."))
    if material.subject.changes:
        pairs.append(("Out of date", "The study had changed since this run when this report was made. See “Warnings”."))
    if material.is_for_leads_only:
        pairs.append(("Circulation", "The study's leads only. It shows single experts of a confidential panel."))
    elif material.subject.dangers:
        pairs.append(("Circulation", "The study's leads only. It is pooled, but could be solved for who said what."))
    elif material.subject.is_rounded:
        pairs.append(("Edition", "Rounded. The panel is confidential, so figures are few and have two digits."))
    elif material.is_pooled:
        pairs.append(("Edition", "Pooled. The panel is confidential, so no single expert is shown."))
    return Facts(pairs)
