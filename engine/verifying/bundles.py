"""The layout of a bundle. Every later release must go on reading it."""

import codecs
import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine.signatures import sha256_of
from engine.study.problems import refusal, shown
from engine.verifying.archives import MANIFEST, DamagedError, Files, no_bundle, opened

FORMAT = "elicitree-bundle/1"
STUDY, RESULTS = "study.json", "results.json"
# What `elicitree verify` prints of a bundle that holds. Issued reports quote it, so it must stay as it is.
VERIFIED = "OK: the bundle matches its hashes, and the recomputed figures agree to 1e-9."
_SIGN_OFFS = "sign-offs/"
_UNIX = 3


@dataclass(frozen=True)
class Signed:
    content: bytes
    salt: str


@dataclass
class Bundle:
    manifest: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    sign_offs: dict[str, Signed] = field(default_factory=dict)
    # Where it is not as its manifest says.
    alterations: list[str] = field(default_factory=list)
    strays: list[str] = field(default_factory=list)


def packed(study_file: str, results: str, sign_offs: Sequence[Signed], particulars: Mapping[str, Any]) -> bytes:
    """The same bytes whenever it is made."""
    signed = {f"{_SIGN_OFFS}{number}.json": one for number, one in enumerate(sign_offs, start=1)}
    files = {STUDY: study_file.encode(), RESULTS: results.encode()} | {
        name: one.content for name, one in signed.items()
    }
    manifest = {
        "format": FORMAT,
        **particulars,
        "files": {name: sha256_of(content) for name, content in files.items()},
        "salts": {name: one.salt for name, one in signed.items() if one.salt},
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in {MANIFEST: json.dumps(manifest, indent=2).encode() + b"\n", **files}.items():
            info = zipfile.ZipInfo(name)
            info.create_system, info.external_attr = _UNIX, 0o100644 << 16
            archive.writestr(info, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def unpacked(path: Path) -> Bundle:
    """Raises StudyError for what is no bundle."""
    with opened(path) as files:
        try:
            bundle = Bundle(_manifest_in(files))
        except DamagedError as error:
            return Bundle(alterations=[f"{MANIFEST} {error}."])
        hashes, salts = bundle.manifest["files"], bundle.manifest["salts"]
        for name in dict.fromkeys([STUDY, RESULTS, *hashes, *filter(_is_sign_off, files.names)]):
            try:
                content = bundle.files[name] = files.read(name)
                if _is_sign_off(name):
                    bundle.sign_offs[name] = Signed(content, str(salts.get(name, "")))
                _check_hash(content, hashes.get(name))
            except DamagedError as error:
                bundle.alterations.append(f"{shown(name)} {error}.")
        bundle.strays = [name for name in files.names if name not in (MANIFEST, *bundle.files, *hashes)]
    return bundle


def strict_json(content: bytes) -> dict[str, Any]:
    """Raises DamagedError for anything but a JSON object that every reader would read alike."""
    try:
        data = json.loads(content, object_pairs_hook=_without_twins, parse_constant=_refuse_constant)
    except (ValueError, RecursionError):
        raise DamagedError("is not JSON") from None
    if not isinstance(data, dict):
        raise DamagedError("is not a JSON object")
    return data


def _without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        raise DamagedError("gives a key twice")
    return data


def _refuse_constant(name: str) -> None:
    raise DamagedError(f"holds {name}, which is no number")


def _is_sign_off(name: str) -> bool:
    return name.startswith(_SIGN_OFFS)


def _manifest_in(files: Files) -> dict[str, Any]:
    content = files.read(MANIFEST)
    try:
        manifest = strict_json(content)
    except DamagedError:
        if STUDY in files.names:
            raise
        manifest = {}
    layout = str(manifest.get("format"))
    if not layout.startswith("elicitree-bundle/"):
        raise no_bundle(f"its {MANIFEST} is not Elicitree's")
    if layout != FORMAT:
        raise refusal(
            "no-bundle", f"its format is {shown(layout)}, and this release reads {FORMAT}. Upgrade Elicitree."
        )
    for key, kind in (("files", dict), ("salts", dict), ("pooled", bool), ("run", int)):
        if not isinstance(manifest.get(key), kind):
            raise DamagedError(f"has lost its {key}")
    return manifest


def _check_hash(content: bytes, listed: object) -> None:
    if listed is None:
        raise DamagedError("is not in the manifest")
    if sha256_of(content.removeprefix(codecs.BOM_UTF8).rstrip()) == listed != sha256_of(content):
        raise DamagedError("has gained a line end or a byte order mark, as when an editor saves it. Use the original")
    if sha256_of(content) != listed:
        raise DamagedError("does not have the hash that the manifest gives")
