"""The text that a reviewer signs, and checking a run's files against it.

It is a record bound by hashes, not a cryptographic signature: it shows that nothing changed to whoever has its SHA-256
from a source that they trust.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping

FORMAT = "elicitree-sign-off/1"
_PARTS = {"study_file": "study file", "results": "results"}
# A file, whole or in chunks.
Content = str | bytes | Iterable[bytes]


def sha256_of(text: Content, salt: str = "") -> str:
    found = hashlib.sha256(salt.encode())
    for chunk in [text.encode()] if isinstance(text, str) else [text] if isinstance(text, bytes) else text:
        found.update(chunk)
    return found.hexdigest()


def signed_content(
    particulars: Mapping[str, object], *, full: tuple[Content, Content], pooled: tuple[Content, Content], salt: str
) -> str:
    """Write the particulars as canonical JSON, with the hashes of the full and the pooled study file and results.

    The full ones are salted, since the text is shown to people who could otherwise test guesses at the ratings.
    """
    content = {**particulars, "format": FORMAT, "full": _hashes(full, salt), "pooled": _hashes(pooled, "")}
    return json.dumps(content, ensure_ascii=False, sort_keys=True, separators=(",", ":"), allow_nan=False)


def differences(
    content: str, study_file: str | bytes, results: str | bytes, *, is_pooled: bool, salt: str
) -> list[str]:
    """Say where these files, byte for byte, are not the ones that were signed. Pooled files need no salt."""
    try:
        signed = json.loads(content)
        if signed["format"] != FORMAT:
            return [f"The sign-off is not in the format {FORMAT}, which is the one that this release reads."]
        hashes = {part: signed["pooled" if is_pooled else "full"][part] for part in _PARTS}
    except (ValueError, KeyError, TypeError, RecursionError):
        return ["The sign-off's text cannot be read: it is not JSON with the hashes of a study file and its results."]
    if not is_pooled and not (salt and salt.isascii()):
        return ["The sign-off's salt is missing or damaged, so the full study file and results cannot be checked."]
    found = _hashes((study_file, results), "" if is_pooled else salt)
    return [
        f"The hash of the {name} is not the one that was signed."
        for part, name in _PARTS.items()
        if found[part] != hashes[part]
    ]


def _hashes(files: tuple[Content, Content], salt: str) -> dict[str, str]:
    return {part: sha256_of(text, salt) for part, text in zip(_PARTS, files, strict=True)}
