"""All checks of a bundle: its hashes, its sign-offs and its figures."""

import copy
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from engine import signatures
from engine.results.earlier import Correction, as_computed, corrections_to, corrections_to_verdict
from engine.study.parts import Document
from engine.study.problems import StudyError, listed, shown
from engine.study.schema import Study
from engine.study.validation import validate_stored
from engine.verifying.bundles import RESULTS, STUDY, Bundle, DamagedError, Signed, strict_json, unpacked
from engine.verifying.differences import Findings


@dataclass
class Verification:
    bundle: Bundle
    alterations: list[str]
    findings: Findings = field(default_factory=Findings)
    # The JSON files that could be read, by name.
    documents: dict[str, Document] = field(default_factory=dict)
    made_by: str = ""
    # Those made since, which explain differences from the recomputed results.
    corrections: list[Correction] = field(default_factory=list)
    is_explained: bool = False  # whether they explain every difference
    # The names of the files that have an expected hash. Empty if the bundle was altered.
    confirmed: set[str] = field(default_factory=set)


def verify(path: Path, expected: Collection[str] = ()) -> Verification:
    """Check a bundle, which must have a file with each expected SHA-256. Raises StudyError for what is no bundle.

    An altered bundle is recomputed too, to show where.
    """
    bundle = unpacked(path)
    found = Verification(bundle, list(bundle.alterations))
    for name in (STUDY, RESULTS, *bundle.sign_offs):
        try:
            if name in bundle.files:
                found.documents[name] = strict_json(bundle.files[name])
        except DamagedError as error:
            found.alterations.append(f"{shown(name)} {error}.")
    if {STUDY, RESULTS} <= found.documents.keys():
        for name, signed in bundle.sign_offs.items():
            if name in found.documents:
                found.alterations += [
                    f"{shown(name)}: {one}" for one in _against(signed, found.documents[name], bundle)
                ]
        found.made_by = shown(found.documents[RESULTS].get("engine", "unknown"))
        _recompute(found, found.documents[STUDY], found.documents.pop(RESULTS))
    _check_expected(found, expected)
    if bundle.strays:
        found.findings.notes.append(
            f"No part of the bundle, and not checked: {listed(map(shown, bundle.strays), most=8)}."
        )
    return found


def _check_expected(found: Verification, expected: Collection[str]) -> None:
    # Not the other files that a manifest may list: the true sign-off could be put among them, beside a false one.
    files = found.bundle.files
    hashes = {
        name: signatures.sha256_of(files[name]) for name in (STUDY, RESULTS, *found.bundle.sign_offs) if name in files
    }
    found.alterations += [
        f"No sign-off, study file or results have the expected SHA-256 {one}."
        for one in dict.fromkeys(expected)
        if one not in hashes.values()
    ]
    if not found.alterations:
        found.confirmed = {name for name, one in hashes.items() if one in expected}


def _against(signed: Signed, particulars: Document, bundle: Bundle) -> list[str]:
    """Say where a sign-off does not fit the bundle."""
    manifest, files, text = bundle.manifest, bundle.files, signed.content.decode(errors="replace")
    found = signatures.differences(text, files[STUDY], files[RESULTS], is_pooled=manifest["pooled"], salt=signed.salt)
    if any(particulars.get(key) != manifest.get(key) for key in ("study", "run", "run_id")):
        found.append("It signs another run than the manifest names.")
    return found


def _recompute(found: Verification, document: Document, results: Document) -> None:
    is_pooled = found.bundle.manifest["pooled"]
    try:
        study = validate_stored(document)
        corrections = found.corrections = corrections_to(study, document, results)
        remarks = [one.reason for one in corrections_to_verdict(study, results)]
        found.findings = _findings(study, copy.deepcopy(results) if corrections else results, is_pooled)
        found.findings.notes += remarks
        if not (corrections and found.findings.differences):
            found.corrections = []
            return
        before = validate_stored(as_computed(document))
        # A correction must not be the cover for a figure that was wrong then too.
        others = found.findings if before == study else _findings(before, results, is_pooled)
    except StudyError as error:
        problems = [f"{STUDY} cannot be analysed: {shown(one.message, 600)}" for one in error.problems]
        found.findings = Findings(problems)
        return
    if not others.differences:
        found.findings.notes.append("By the method of its time, every figure recomputes.")
        found.is_explained = True
    elif others is not found.findings:
        found.findings.differences = others.differences
        found.findings.notes.append("The differences are those that remain with independent tests and Yager's rule.")


def _findings(study: Study, results: Document, is_pooled: bool) -> Findings:
    # Here, so that what is no bundle is refused before Numba loads.
    from engine.analysis import analyse
    from engine.evaluation.search import without_pruning
    from engine.verifying.recomputation import findings_of, has_outer_bounds, tighter_bounds

    analysed = analyse(study, scenarios_fail_alone=True)
    if not has_outer_bounds(results):
        return findings_of(study, results, analysed, is_pooled=is_pooled)
    note = tighter_bounds(results, analysed)
    findings = findings_of(study, copy.deepcopy(results), analysed, is_pooled=is_pooled)
    if not findings.differences:
        return findings
    # Verdicts, ranks and much else follow from the bounds, so all must be what the search that gave those gives.
    with without_pruning():
        unpruned = findings_of(study, results, analyse(study, scenarios_fail_alone=True), is_pooled=is_pooled)
    unpruned.notes.append(note)
    return min(findings, unpruned, key=lambda one: len(one.differences))
