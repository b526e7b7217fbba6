"""Never make the files in bundles/ again: they stand for old bundles, made by the first release."""

import json
import subprocess
import sys
import zipfile
from functools import cache
from pathlib import Path

import pytest

from elicitree.cli import main
from engine.analysis import analyse
from engine.analysis.pooling import pooled
from engine.signatures import sha256_of
from engine.study.parts import as_document
from engine.verifying.bundles import packed
from studies.examples import SUMMARIES, example
from tests.processes import ROOT

BUNDLES = Path(__file__).with_name("bundles")
SIGN_OFF = "sign-offs/1.json"


@cache
def _files(name):
    with zipfile.ZipFile(BUNDLES / f"{name}.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def files():
    return dict(_files("one-tested"))


@pytest.fixture
def verify(tmp_path, capsys):
    """The exit code and all that is printed, for a path, an archive's bytes, or its files."""

    def run(bundle, method=zipfile.ZIP_DEFLATED, expect=()):
        path = bundle if isinstance(bundle, Path) else tmp_path / "bundle.zip"
        if isinstance(bundle, bytes):
            path.write_bytes(bundle)
        elif isinstance(bundle, dict):
            with zipfile.ZipFile(path, "w", method) as archive:
                for name, content in bundle.items():
                    archive.writestr(name, content)
        return main(["verify", str(path), *(f"--expect={one}" for one in expect)]), "".join(capsys.readouterr())

    return run


def edit(files, name, change):
    data = json.loads(files[name])
    change(data)
    files[name] = json.dumps(data).encode()


def rehash(files):
    hashes = {name: sha256_of(content) for name, content in files.items() if name != "manifest.json"}
    edit(files, "manifest.json", lambda manifest: manifest.update(files=hashes))


def change_a_rating(files):
    edit(files, "study.json", lambda study: study["events"][1]["ratings"].update(E1="VH"))


def change_a_result(files):
    edit(files, "results.json", lambda results: results["outcomes"]["JET"].update(point=1e-9))


@pytest.mark.parametrize("name", ["one-tested", "one-tested-pooled", "no-records"])
def test_a_kept_bundle_still_verifies_and_prints_its_hashes(verify, name):
    status, said = verify(BUNDLES / f"{name}.zip")
    assert status == 0, said
    assert all(sha256_of(_files(name)[file]) in said for file in ("study.json", "results.json", SIGN_OFF))
    assert ("Not recomputed" in said) == name.endswith("pooled")


def test_a_kept_bundle_with_a_unit_of_loss_in_two_spellings_verifies(verify):
    status, said = verify(BUNDLES / "two-spellings.zip")
    assert status == 0, said


@pytest.mark.parametrize(
    ("name", "correction"),
    [("bow-tie", "proof tests"), ("bow-tie-pooled", "proof tests"), ("network", "records"), ("units", "units of time")],
)
def test_a_kept_bundle_that_a_correction_moves_names_it(verify, name, correction):
    status, said = verify(BUNDLES / f"{name}.zip")
    assert (status, f"from before the correction of {correction}. " in said) == (3, True), said
    assert ("By the method of its time, every figure recomputes." in said) == (correction == "proof tests")
    assert "Alterations" not in said


def test_outer_bounds_that_are_now_tighter_verify_and_are_told_in_a_line(verify):
    status, said = verify(BUNDLES / "outer-bounds.zip")
    assert status == 0
    assert said.count("tighter fuzzy bounds than the stored outer ones for groups.RESULT") == 1


def test_outer_bounds_are_no_cover_for_a_changed_result(verify):
    files = dict(_files("outer-bounds"))
    edit(files, "results.json", lambda results: results["groups"]["RESULT"]["fuzzy"].update(support=[0.0, 1.0]))
    rehash(files)
    status, said = verify(files)
    assert status == 3
    assert "groups.RESULT.fuzzy.support[1]" in said
    assert "fuzzy.cuts" not in said


def test_a_correction_is_no_cover_for_a_changed_result(verify):
    files = dict(_files("bow-tie"))
    del files[SIGN_OFF]
    change_a_result(files)
    rehash(files)
    status, said = verify(files)
    assert (status, "every figure recomputes" in said) == (3, False)
    assert "recomputed results (1):\n  outcomes.JET.point: stored 1e-09" in said


@pytest.mark.parametrize("name", SUMMARIES)
def test_each_example_verifies_full_and_pooled(verify, name):
    study = example(name)
    results = analyse(study)
    for is_pooled, parts in ((False, (as_document(study), results)), (True, pooled(study, results))):
        status, said = verify(packed(*map(json.dumps, parts), [], {"run": 1, "pooled": is_pooled}))
        assert status == 0, said


@pytest.mark.parametrize("change", [change_a_rating, change_a_result])
def test_a_change_is_found_however_well_it_is_covered(verify, files, change):
    change(files)
    status, said = verify(files)
    assert status == 1
    assert "does not have the hash that the manifest gives" in said
    assert "outcomes.JET.point: stored " in said
    rehash(files)
    status, said = verify(files)
    assert status == 1
    assert "is not the one that was signed" in said
    del files[SIGN_OFF]
    rehash(files)
    status, said = verify(files)
    assert status == 3
    assert "outcomes.JET.point: stored " in said
    assert "Sign-off    none" in said


@pytest.mark.parametrize(
    ("name", "field"),
    [
        *(("one-tested", field) for field in ("robustness", "leverage", "split", "agreement")),
        *(("one-tested-pooled", field) for field in ("robustness", "leverage", "agreement")),
    ],
)
def test_a_field_cannot_be_taken_out(verify, name, field):
    files = dict(_files(name))
    del files[SIGN_OFF]
    edit(files, "results.json", lambda results: [one.pop(field, 0) for one in (results, *results["events"].values())])
    rehash(files)
    status, said = verify(files)
    assert (status, f"{field}: missing from the stored results" in said) == (3, True)


def test_calling_a_full_bundle_pooled_excuses_nothing(verify, files):
    del files[SIGN_OFF]
    edit(files, "manifest.json", lambda manifest: manifest.update(pooled=True))
    edit(files, "results.json", lambda results: results["leverage"]["RELEASE"][0].update(low=0.5))
    rehash(files)
    status, said = verify(files)
    assert (status, "leverage.RELEASE[0].low" in said) == (3, True)


@pytest.mark.parametrize(
    ("alter", "words"),
    [
        (lambda files: files.pop("results.json"), "results.json is missing"),
        (lambda files: files.pop(SIGN_OFF), f"{SIGN_OFF} is missing"),
        (lambda files: files.update({"sign-offs/2.json": files[SIGN_OFF]}), "2.json is not in the manifest"),
        (lambda files: edit(files, SIGN_OFF, lambda signed: signed.update(scope="All")), "does not have the hash"),
        (lambda files: edit(files, "manifest.json", lambda it: it.update(run=2)), "signs another run"),
        (lambda files: edit(files, "manifest.json", lambda it: it.update(salts={})), "salt is missing"),
        (lambda files: edit(files, "manifest.json", lambda it: it.pop("files")), "has lost its files"),
        (lambda files: files.update({"manifest.json": b"{"}), "manifest.json is not JSON"),
        (lambda files: files.update({"study.json": files["study.json"] + b"\r\n"}), "gained a line end"),
        (lambda files: files.update({"results.json": b'{"a": 1, "a": 2}'}), "gives a key twice"),
        (lambda files: files.update({"results.json": b'{"a": NaN}'}), "holds NaN"),
        (lambda files: files.update({"results.json": b"[" * 100_000}), "results.json is not JSON"),
        (lambda files: files.update({"./study.json": b"{}"}), "more than once"),
    ],
)
def test_an_alteration_is_named(verify, files, alter, words):
    alter(files)
    status, said = verify(files)
    assert status == 1
    assert words in said


def forge(files):
    edit(files, SIGN_OFF, lambda signed: signed.update(signer="other@example.org", remark="No reservations"))
    rehash(files)


def test_a_sign_off_is_confirmed_only_by_the_hash_in_the_report(verify, files):
    in_report = sha256_of(files[SIGN_OFF])
    status, said = verify(files, expect=[f"{in_report[:40].upper()}\n{in_report[40:]}"])
    assert (status, "UNCONFIRMED" in said, said.splitlines()[-1].startswith("CONFIRMED")) == (0, False, True)
    forge(files)
    for expect in ([], [sha256_of(files[name]) for name in ("study.json", "results.json")]):
        status, said = verify(files, expect=expect)
        assert (status, "\nUNCONFIRMED: the sign-off" in said, "--expect HASH" in said) == (0, True, True)
    status, said = verify(files, expect=[in_report])
    assert (status, "OK" in said, f"the expected SHA-256 {in_report}" in said) == (1, False, True)


@pytest.mark.parametrize(("place", "expected"), [("sign-offs/2.json", 0), ("elsewhere.json", 1)])
def test_a_true_sign_off_does_not_vouch_for_a_false_one_beside_it(verify, files, place, expected):
    files[place] = files[SIGN_OFF]
    edit(files, "manifest.json", lambda manifest: manifest["salts"].update({place: manifest["salts"][SIGN_OFF]}))
    forge(files)
    status, said = verify(files, expect=[sha256_of(files[place])])
    assert (status, "\nCONFIRMED" in said) == (expected, False)
    assert f"{sha256_of(files[SIGN_OFF])}  UNCONFIRMED" in said


def test_the_expected_sign_off_confirms_no_changed_study_and_cannot_be_taken_out(verify, files):
    in_report = [sha256_of(files[SIGN_OFF])]
    edit(files, "study.json", lambda study: study.update(title="Another plant"))
    rehash(files)
    status, said = verify(files, expect=in_report)
    assert (status, " confirmed" in said) == (1, False)
    del files[SIGN_OFF]
    rehash(files)
    assert (verify(files)[0], verify(files, expect=in_report)[0]) == (0, 1)


def test_an_unsigned_bundle_is_confirmed_by_the_hashes_of_its_files(verify, files):
    del files[SIGN_OFF]
    rehash(files)
    both = [sha256_of(files[name]) for name in ("study.json", "results.json")]
    assert ["CONFIRMED" in verify(files, expect=expect)[1] for expect in (both[:1], both)] == [False, True]


def test_the_start_of_a_hash_is_refused(verify, files, capsys):
    with pytest.raises(SystemExit, match="2"):
        verify(files, expect=[sha256_of(files[SIGN_OFF])[:12]])
    assert "not a whole SHA-256" in capsys.readouterr().err


def test_a_flipped_byte_is_damage(verify):
    content = bytearray((BUNDLES / "bow-tie.zip").read_bytes())
    content[len(content) // 2] ^= 0xFF
    status, said = verify(bytes(content))
    assert (status, "results.json is damaged" in said) == (1, True)


def test_a_bundle_may_be_unpacked_or_packed_again(verify, files, tmp_path):
    finder = {f"run 1/{name}": content for name, content in files.items()}
    finder |= {"run 1/": b"", "run 1/.DS_Store": b"\0", "__MACOSX/run 1/._manifest.json": b"\0"}
    status, said = verify(finder)
    assert (status, "not checked" in said) == (0, False)
    windows = {f"run\\{name}".replace("/", "\\"): content for name, content in files.items()}
    status, said = verify(windows | {"run\\report.pdf": b"%PDF"}, zipfile.ZIP_STORED)
    assert (status, "not checked: report.pdf" in said) == (0, True)
    with zipfile.ZipFile(BUNDLES / "one-tested.zip") as archive:
        archive.extractall(tmp_path / "outer" / "inner")
    assert [verify(tmp_path / path)[0] for path in ("outer", "outer/inner", "outer/inner/manifest.json")] == [0, 0, 0]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (Path("nowhere.zip"), "cannot be read"),
        (b"", "not a zip archive"),
        (b"%PDF-1.7", "not a zip archive"),
        ({"word/document.xml": b""}, "holds no manifest.json"),
        ({"manifest.json": b'{"name": "an extension"}'}, "not Elicitree's"),
        ({"manifest.json": b'{"format": "elicitree-bundle/2"}'}, "Upgrade"),
        ({"a/manifest.json": b"", "b/manifest.json": b""}, "several bundles"),
    ],
)
def test_what_is_no_bundle_is_refused(verify, given, words):
    status, said = verify(given)
    assert status == 2
    assert words in said


def test_what_could_swell_without_bound_is_not_unpacked(verify, files):
    status, said = verify(files, zipfile.ZIP_BZIP2)
    assert (status, "give the folder" in said) == (2, True)
    status, said = verify(files | {"results.json": b" " * 2**22})
    assert (status, "would grow over 500 times" in said) == (2, True)


def test_a_bundle_cannot_write_to_the_terminal(verify, files):
    edit(files, "study.json", lambda study: study.update(title="\x1b[2J\nOK"))
    edit(files, "results.json", lambda results: results["events"].update({"\x1b[2J": 1}))
    status, said = verify(files)
    assert (status, "\x1b" in said, "\nOK" in said) == (1, False, False)


def test_it_needs_no_django():
    script = "import sys; sys.modules['django'] = None; from elicitree.cli import main; sys.exit(main(sys.argv[1:]))"
    command = [sys.executable, "-c", script, "verify", str(BUNDLES / "no-records.zip")]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
