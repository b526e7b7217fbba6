"""A damaged study is either refused with its problems or analysed to strict JSON. It never crashes the engine."""

import copy
import json
from collections import Counter
from random import Random

from engine.analysis import analyse
from engine.study.problems import StudyError
from engine.study.reading import read
from engine.study.syntax import parse
from engine.study.validation import validate
from tests.engine.worked_cases import study_file

NAMES = (
    "tank-overfill",
    "rating-forms",
    "failure-rates",
    "voting-and-negation",
    "bow-tie",
    "xinda-pipeline",
    "gas-release",
    "updating",
    "timeline",
    "drilling-kick",
)
TEXTS = [study_file(name).read_bytes() for name in NAMES]
CUSTOM = {
    "format": 1,
    "scale": [{"id": "1", "label": "Rare", "shape": [0, 0, 0.5]}, {"id": "2", "shape": [0.5, 1, 1]}],
    "method": {
        "weighting": "profile",
        "profile_scores": {"title": {"Lead": 2}, "years": [{"from": 3, "score": 1}], "education": {"None": 0}},
        "pairwise": {"E1": {"E2": "1/3"}},
    },
    "experts": [{"id": "E1", "title": "lead", "years": 4, "education": "none"}, {"id": "E2"}],
    "events": [{"id": "A", "ratings": {"E1": "Rare"}, "rationales": {"E1": "Seen once"}}],
    "focus": ["A"],
}
JUDGED = {
    "format": 1,
    "events": [{"id": "F", "frequency": 2, "unit": "per year"}, {"id": "A", "probability": [0.1, 0.2, 0.3]}],
    "event_trees": [
        {
            "id": "T",
            "threats": [{"id": "H", "initiator": "F"}],
            "limits": {"tolerable": 1},
            "outcomes": [
                {"id": "S", "path": ["A"], "severity": "big", "loss": [1, 2, 3], "loss_unit": "EUR"},
                {"id": "U", "path": ["not A"], "loss": 2, "loss_unit": "EUR"},
            ],
        }
    ],
    "risk_matrix": {
        "unit": "per year",
        "severities": [{"id": "small"}, {"id": "big"}],
        "likelihoods": [{"id": "rare", "from": 0}, {"id": "often", "from": 0.1}],
        "verdicts": {"rare": ["acceptable", "tolerable"], "often": ["tolerable", "intolerable"]},
    },
}
DOCUMENTS = [CUSTOM, JUDGED, *(parse(text.decode()).document for text in TEXTS)]
ODD_WORDS = ["", " ", "\x00", "\ud800", "not ", "1/0", "abstain", "E1", "pairwise", "given", "subsea", "[key]"]
ODD_NUMBERS = [0, 1, -1, 1e100, 5e-324, 10**400, float("nan"), float("inf"), True, None]
ODD_VALUES = [*ODD_WORDS, *ODD_NUMBERS, [], {}, [[]], [None], {"id": None}, {"between": [1, {}]}, {1: {None: 2}}]


def places(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def mutated(random, original):
    document = copy.deepcopy(original)
    for _ in range(random.randint(1, 3)):
        (holder, key), (other, other_key) = random.choices(list(places(document)), k=2)
        borrowed = copy.deepcopy(other[other_key])
        match random.randrange(5):
            case 0:
                del holder[key]
            case 1:
                holder[key] = borrowed
            case 2 if isinstance(holder, dict):
                holder[random.choice([other_key, *ODD_WORDS, *ODD_NUMBERS])] = random.choice([borrowed, None])
            case _:
                holder[key] = copy.deepcopy(random.choice(ODD_VALUES))
    return document


def damaged(random, text):
    at = random.randrange(len(text))
    inserted = random.choice([b"", b"\n", b"\\", bytes([random.choice(b"[]{}:,&*!|>'\"#%?-\t\x00\xff\xe9")])])
    return text[:at] + inserted + text[at + random.choice([0, 1, 5, 10_000]) :]


def fate(reader, given):
    try:
        study = reader(given)
    except StudyError as error:
        assert error.problems
        for problem in error.problems:
            assert (problem.where + problem.message).isprintable(), problem
        return "refused"
    json.dumps(analyse(study), allow_nan=False)
    return "analysed"


def test_mutated_documents():
    fates = Counter(fate(validate, mutated(random, random.choice(DOCUMENTS))) for random in map(Random, range(2500)))
    assert min(fates["refused"], fates["analysed"]) > 50


def test_damaged_files():
    texts = [*TEXTS, json.dumps(CUSTOM, indent=1).encode()]
    fates = Counter(fate(read, damaged(random, random.choice(texts))) for random in map(Random, range(800)))
    assert min(fates["refused"], fates["analysed"]) > 50
