# ruff: noqa
from presentation.sections.survival import first_finding


def survival(analysis, *_):
    found = first_finding(analysis)
    return found and {"results": [{"element": found[0], "sentence": found[1]}]}
