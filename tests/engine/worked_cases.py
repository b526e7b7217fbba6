"""The studies that have expected values, and their results by dotted path."""

import json
from functools import cache
from pathlib import Path

from engine.analysis import analyse
from engine.study.reading import load

ROOT = Path(__file__).parents[2]
CASES = Path(__file__).parent / "cases"
FOLDERS = (
    *(CASES / name for name in ("core", "network", "published", "verdicts", "decisions")),
    ROOT / "studies" / "examples",
)


def study_file(name):
    return next(file for folder in FOLDERS if (file := folder / f"{name}.yaml").exists())


@cache
def figures_of(name):
    return flattened(json.loads(json.dumps(analyse(load(study_file(name))), allow_nan=False)))


def flattened(value, path=""):
    """Cut sets go by their events and warnings by their codes, since their order is free."""
    if isinstance(value, list):
        if path.endswith(".listed"):
            value = {"+".join(sorted(each["events"])): each | {"events": len(each["events"])} for each in value}
        elif path == "warnings":
            value = {warning["code"]: True for warning in value}
        else:
            value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {path: value}
    leaves = {}
    for key, inner in value.items():
        leaves |= flattened(inner, f"{path}.{key}" if path else key)
    return leaves
