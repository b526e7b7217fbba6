"""The example studies that ship with the product."""

from functools import cache
from importlib.resources import files

from engine.study.reading import read
from engine.study.schema import Study as StudyFile

SUMMARIES = {
    "offshore-pipeline": "A fault tree. Three experts, weighted by profile and pooled by similarity.",
    "platform-gas-leak": "An event tree of 25 outcomes. Four equal experts, with fuzzy values carried through.",
    "subsea-leak": "A fault tree with a panel of twenty, whose ratings are already pooled.",
    "xinda-pipeline": "An event tree. Five experts, weighted by comparing them in pairs.",
    "gas-release": "A bow-tie of four threats, with rated frequencies, limits and losses. Its numbers are invented.",
    "tank-farm": "A bow-tie with deaths, money and five measures to choose among. Its numbers are invented.",
    "drilling-kick": "A dynamic network, with belief masses, records and scenarios. Its numbers are invented.",
}


@cache
def example(name: str) -> StudyFile:
    return read(files(__name__).joinpath(f"{name}.yaml").read_bytes())
