"""The refusal of a study with too many elements."""

from engine.study.problems import Problem, StudyError


def too_many(keys: tuple[str, ...], count: int, limit: int) -> StudyError:
    message = f"the study has {count:,} {' and '.join(keys)}, over the limit of {limit:,}. Split it."
    return StudyError([Problem("too-large", keys[0], message)])
