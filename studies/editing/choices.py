"""Choices that a study file has as keywords, in the words of the forms and of History."""

from typing import NamedTuple


class Choice(NamedTuple):
    label: str
    words: dict[str, str]


CHOICES = {
    "judge_by": Choice(
        "Deciding figure",
        {
            "worse": "Worse of point and fuzzy value",
            "point": "Point",
            "fuzzy": "Fuzzy value",
            "worst": "Top of the fuzzy range",
        },
    ),
    "proof_tests": Choice(
        "Proof tests", {"together": "Together, on their schedules", "independent": "Independent of each other"}
    ),
    "combination": Choice(
        "Combining belief masses",
        {"average": "Their weighted average", "yager": "Yager's rule", "dempster": "Dempster's rule"},
    ),
    "role": Choice("Role", {"condition": "A condition, not a cause"}),
}
