"""Score tables for an expert's title, years of experience and education."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.study.parts import Document
from engine.study.problems import listed, shown
from engine.study.values import folded, number_within, one_of, text


@dataclass(frozen=True)
class ProfileScores:
    title: Mapping[str, float]
    years: tuple[tuple[float, float], ...]  # (from, score), rising
    education: Mapping[str, float]

    def years_score(self, years: float) -> float:
        return next((score for start, score in reversed(self.years) if years >= start), 0.0)

    def total(self, title: str | None, years: float | None, education: str | None) -> float | None:
        """Add up the three scores, or give None where one is missing or not in the table."""
        known_title, known_education = find_name(self.title, title), find_name(self.education, education)
        if known_title is None or known_education is None or years is None:
            return None
        return self.title[known_title] + self.years_score(years) + self.education[known_education]


PROFILE_SCORES = {
    # Miri Lavasani and others (2011), Table 1.
    "five-level": ProfileScores(
        title={"Senior academic": 5, "Junior academic": 4, "Engineer": 3, "Technician": 2, "Worker": 1},
        years=((0, 1), (6, 2), (10, 3), (20, 4), (30, 5)),
        education={"PhD": 5, "Master": 4, "Bachelor": 3, "HND": 2, "School": 1},
    ),
    # Hu and others (2012).
    "four-level": ProfileScores(
        title={
            "Professor": 8,
            "Manager": 8,
            "Assistant professor": 6,
            "Assistant manager": 6,
            "Instructor": 4,
            "Supervisor": 4,
            "Worker": 1,
        },
        years=((5, 3), (10, 5), (15, 7), (21, 9)),
        education={"Doctor": 8, "Master": 5, "Bachelor": 3, "College": 2},
    ),
}


def find_name(scores: Mapping[str, float], typed: str | None) -> str | None:
    """Find the table's own spelling of a title or an education."""
    return next((name for name in scores if folded(name) == folded(typed or "")), None)


def score_table(setting: str | Document) -> ProfileScores:
    """Give the table that a valid `method.profile_scores` stands for."""
    if isinstance(setting, str):
        return PROFILE_SCORES[setting]
    bands = tuple(sorted((band["from"], band["score"]) for band in setting["years"]))
    return ProfileScores(setting["title"], bands, setting["education"])


def read_profile_scores(value: object) -> str | Document:
    """Read the name of a table, or a study's own table. The error tells all of its faults."""
    if not isinstance(value, dict):
        return one_of(*PROFILE_SCORES)(value)
    wanted = ("title", "years", "education")
    faults = [f"has the unknown key {shown(key)}. Use {listed(wanted)}." for key in value if key not in wanted]
    table = {
        "title": _read_names("title", value.get("title"), faults),
        "years": _read_bands(value.get("years"), faults),
        "education": _read_names("education", value.get("education"), faults),
    }
    if faults:
        raise ValueError(" It also ".join(faults))
    return table


def _read_names(key: str, value: object, faults: list[str]) -> dict[str, float]:
    if not isinstance(value, dict) or not value:
        faults.append(f"lacks scores for {key}. Write {key}: {{NAME: score}}.")
        return {}
    scores: dict[str, float] = {}
    for name, score in value.items():
        try:
            if not text(name) or find_name(scores, text(name)):
                raise ValueError("has no name of its own. Give each name once.")
            scores[text(name)] = number_within(0)(score)
        except ValueError as error:
            faults.append(f"has the {key} {shown(name)}, whose score {shown(score)} {error}")
    return scores


def _read_bands(value: object, faults: list[str]) -> list[dict[str, float]]:
    if not isinstance(value, list) or not value:
        faults.append("lacks bands of years. Write years: [{from: 0, score: 1}, {from: 10, score: 2}].")
        return []
    bands: list[dict[str, float]] = []
    for band in value:
        try:
            if not isinstance(band, dict) or set(band) != {"from", "score"}:
                raise ValueError("is not of the form {from: YEARS, score: SCORE}.")
            read = {key: number_within(0)(band[key]) for key in ("from", "score")}
            if any(other["from"] == read["from"] for other in bands):
                raise ValueError("starts where another band does. Give each start once.")
            bands.append(read)
        except ValueError as error:
            faults.append(f"has a band of years, {shown(band)}, that {error}")
    return bands
