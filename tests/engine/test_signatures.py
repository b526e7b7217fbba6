import hashlib
import json

import pytest

from engine.signatures import differences, signed_content

FULL, POOLED, SALT = ('{"full": "泄漏"}', '{"r": 1}'), ('{"pooled": 1}', '{"r": 2}'), "ab" * 32
CONTENT = signed_content({"signer": "r@example.org", "scope": "泄漏"}, full=FULL, pooled=POOLED, salt=SALT)


def test_the_text_is_canonical_and_its_hashes_can_be_checked_by_hand():
    signed = json.loads(CONTENT)
    assert json.dumps(signed, sort_keys=True, separators=(",", ":"), ensure_ascii=False) == CONTENT
    assert signed["pooled"]["results"] == hashlib.sha256(POOLED[1].encode()).hexdigest()
    assert signed["full"]["study_file"] == hashlib.sha256((SALT + FULL[0]).encode()).hexdigest()


def test_the_signed_files_pass_and_a_changed_one_is_named():
    assert differences(CONTENT, FULL[0].encode(), FULL[1], is_pooled=False, salt=SALT) == []
    assert differences(CONTENT, *POOLED, is_pooled=True, salt="") == []
    assert differences(CONTENT, POOLED[0], FULL[1], is_pooled=True, salt="") == [
        "The hash of the results is not the one that was signed."
    ]
    assert len(differences(CONTENT, *FULL, is_pooled=False, salt="cd" * 32)) == 2
    assert "salt is missing" in differences(CONTENT, *FULL, is_pooled=False, salt="")[0]


@pytest.mark.parametrize("text", ["", "[]", "null", '{"format": "elicitree-sign-off/1", "pooled": 3}', "[" * 9999])
def test_a_damaged_text_is_a_difference(text):
    assert "cannot be read" in differences(text, *POOLED, is_pooled=True, salt="")[0]
