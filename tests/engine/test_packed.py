"""Results as a run stores them."""

import base64
import json
import tracemalloc

import pytest

import elicitree
from engine.results.packed import Packed, pack
from tests.scenarios import wearing

SEEN = [{"id": "timeline", "observed_at": [{"at": 48, "observed": ["not PUMP"]}]}]


def timeline_of(values):
    return {"timeline": {"times": list(range(len(next(iter(values.values()))))), "values": values, "crossings": {}}}


@pytest.mark.parametrize("steps", [1, 63, 64, 300])
def test_results_come_back_as_the_same_text_and_the_same_data(steps):
    results = elicitree.analyse(wearing(step=48, steps=steps, scenarios=SEEN))
    text = json.dumps(results)
    packed = Packed(pack(results=text))
    assert (packed.text("results"), packed.size("results")) == (text, len(text))
    assert packed.results("results") == results


@pytest.mark.parametrize(
    "text",
    [
        "",
        "{",
        '{"a":1.10,\n "b": 1E3}, }, }, ',
        '{"label": "泄漏 }, }"}',
        json.dumps({"message": json.dumps(timeline_of({"A": [0.5] * 100}))}),
        json.dumps(timeline_of({'a "b" ]}, ': [0.5] * 100, "é": [0.25] * 100})),
    ],
)
def test_any_text_comes_back_byte_for_byte(text):
    packed = Packed(pack(results=text, pooled_results=text[::-1]))
    assert (packed.text("results"), packed.text("pooled_results")) == (text, text[::-1])
    assert packed.size("results") == len(text.encode())


def test_a_large_outline_comes_back_too():
    text = json.dumps([{"point": n / 7} for n in range(130_000)])
    packed = pack(results=text)
    assert (b"7zXZ" in packed[:20], Packed(packed).text("results")) == (False, text)


def test_what_two_editions_share_is_stored_once():
    results = elicitree.analyse(wearing(step=1, steps=2000))
    full, pooled = json.dumps(results), json.dumps(results | {"pooled": True})
    assert len(pack(results=full, pooled_results=pooled)) < len(pack(results=full)) + 100


def test_reading_one_curve_parses_no_other():
    values = {f"X{n}": [n + step / 7 for step in range(1000)] for n in range(200)}
    packed = pack(results=json.dumps(timeline_of(values)))
    tracemalloc.start()
    read = Packed(packed).results("results")["timeline"]["values"]
    found = list(read), "X7" in read, read.get("Y"), read["X7"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == (list(values), True, None, values["X7"])
    # The floats of all curves would take 6.4 MB. Unpacking the head takes 1 MB.
    assert peak < 2_000_000


def test_what_was_stored_stays_readable():
    stored = base64.b64decode(
        "RUxSMQAAARz9N3pYWgAABObWtEYCACEBEAAAAKhwjobgAcgA2gMAPYjP51v8XX6EZZtyj4pJsHqn0J40sAj1GvoX+Ajo7AbAmJ0Jb5Z2ErhS"
        "vZuP37A6TphET+ppyQNm1gZsbLBMuSFiOPRPS1A9Tks2vxTo+fo2s494HQu6ibVVGAiC18oB0mgczz9+FeUXuOjisV8UbKnFrsA+arbpzYAn"
        "SQh63gK4nCBymHHq98BbVqcU0xQ9I5WzfN1j9J3T5zWc2REtnvi8mLj6IPuBYRInanNqJy1DYgCpEnWeKt7QMQc9qnBxdE8GhVbM2MoCRii/"
        "ccwXclCxiwNRTCf3RLoAAAB4UsstrL1powAB9gHJAwAAvBj9NLHEZ/sCAAAAAARZWngBizbQM9VRGCVoEgaxABokPWd4AYs20DMy1VEYJQdv"
        "CMQCALzmSxM="
    )
    text = json.dumps({"events": {"A": {}, "B": {}}} | timeline_of({"A": [0.5] * 70, "B": [0.25] * 70}))
    assert Packed(stored).text("results") == text


def test_another_layout_is_refused():
    with pytest.raises(ValueError, match="later release"):
        Packed(b"ELR2" + pack(results="{}")[4:])
