"""`elicitree verify`: check a bundle, and print what was found."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from elicitree.commands import print_problems
from engine.signatures import sha256_of
from engine.study.problems import StudyError, listed, shown
from engine.verifying.bundles import RESULTS, STUDY, VERIFIED
from engine.verifying.verification import Verification, verify
from engine.version import VERSION

_HOLDS, _ALTERED, _NO_BUNDLE, _COMPUTES_OTHERWISE = 0, 1, 2, 3
_SHOWN = 8  # of the differences that corrections explain


def run(options: Namespace) -> int:
    """Print the findings, and return the exit status."""
    try:
        found = verify(Path(options.bundle), options.expect)
    except StudyError as error:
        print_problems(options.bundle, error)
        return _NO_BUNDLE
    status = _ALTERED if found.alterations else _COMPUTES_OTHERWISE if found.findings.differences else _HOLDS
    parts = (
        _identity(found),
        _titled("Alterations", found.alterations),
        _titled(
            "Differences from the recomputed results",
            found.findings.differences,
            _SHOWN if found.is_explained else None,
        ),
        _titled(
            "Corrections since it was made", [f"{one.name.capitalize()}: {one.reason}" for one in found.corrections]
        ),
        _titled("Notes", found.findings.notes),
        _conclusion(found, status),
    )
    print("\n\n".join(filter(None, ("\n".join(lines) for lines in parts))))
    return status


def _identity(found: Verification) -> Iterator[str]:
    """Say which run the bundle holds, with its hashes and its sign-offs."""
    bundle = found.bundle
    if not bundle.manifest:
        return
    title = shown(found.documents.get(STUDY, {}).get("title", "A study"), 200)
    yield f"{title}, run {bundle.manifest['run']}{', pooled' if bundle.manifest['pooled'] else ''}"
    for name, words in ((STUDY, "Study file"), (RESULTS, "Results")):
        if name in bundle.files:
            yield f"  {words:<10}  SHA-256 {sha256_of(bundle.files[name])}"
    for name, signed in bundle.sign_offs.items():
        signer, time = (shown(found.documents.get(name, {}).get(key)) for key in ("signer", "signed_at"))
        standing = "confirmed" if name in found.confirmed else "UNCONFIRMED"
        yield f"  Sign-off    SHA-256 {sha256_of(signed.content)}  {standing}"
        remark = found.documents.get(name, {}).get("remark")
        yield f"              by {signer} at {time}" + (f", with the remark: {shown(remark, 600)}" if remark else "")
    if not bundle.sign_offs:
        yield "  Sign-off    none"


def _titled(title: str, lines: list[str], most: int | None = None) -> Iterator[str]:
    if lines:
        yield f"{title} ({len(lines):,}):"
        yield from (f"  {line}" for line in lines[:most])
        yield from ["  …"] * (len(lines[:most]) < len(lines))


def _conclusion(found: Verification, status: int) -> Iterator[str]:
    if status == _ALTERED:
        yield "FAILED: the bundle was altered or damaged, or is not the one expected. Get it again from its source."
    elif status == _COMPUTES_OTHERWISE:
        yield f"NOT CONFIRMED: the bundle matches its hashes, but this version, {VERSION}, computes otherwise."
        if found.corrections:
            corrected = listed(one.name for one in found.corrections)
            yield f"Its figures are from before the correction of {corrected}. Analyse the study again."
        if found.made_by != VERSION:
            yield f"If it is the report's bundle, verify it with the version that made it: {found.made_by}."
        yield from _provenance(found)
    else:
        yield VERIFIED
        yield from _provenance(found)


def _provenance(found: Verification) -> Iterator[str]:
    """Say how far the bundle's origin is confirmed. Whoever edits one can redo the hashes in it."""
    signed = found.bundle.sign_offs.keys()
    if unconfirmed := len(signed - found.confirmed):
        which = "the sign-off" if len(signed) == 1 else f"{unconfirmed} of the {len(signed)} sign-offs"
        yield f"UNCONFIRMED: {which}. Anyone can change a signer, a remark or the study, and redo the hashes."
        yield "Take each sign-off's SHA-256 from the report, not from above, and add: --expect HASH"
    elif signed:
        yield "CONFIRMED: each sign-off has an expected hash, and binds this study file and these results."
    elif {STUDY, RESULTS} <= found.confirmed:
        yield "CONFIRMED: the study file and the results have the expected hashes. Nobody has signed them."
    else:
        yield "It is the bundle of a report if that report gives the hashes above. --expect HASH compares one."
