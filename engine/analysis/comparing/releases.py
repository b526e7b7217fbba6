"""A run of an earlier release, made ready to be compared. Its figures stay as they were computed."""

from engine.analysis.comparing.moves import Analysed
from engine.results.earlier import Correction, add_judgements, corrections_to, is_earlier
from engine.study.parts import as_document


def on_one_footing(before: Analysed, after: Analysed) -> tuple[Analysed, Analysed, list[Correction]]:
    """Give both runs their verdicts, and list the corrections that this release would make to either."""
    (before, first), (after, second) = _judged(before, after), _judged(after, before)
    return before, after, list(dict.fromkeys(first + second))


def _judged(run: Analysed, other: Analysed) -> tuple[Analysed, list[Correction]]:
    if not is_earlier(run.results):
        return run, []
    # Nobody chose how its proof tests were taken, so what they move is the engine's share and no change to the study.
    method = run.study.method.model_copy(update={"proof_tests": other.study.method.proof_tests})
    study, results = run.study.model_copy(update={"method": method}), run.results.copy()
    corrections = corrections_to(study, as_document(study), dict(results))
    add_judgements(study, results)
    return Analysed(study, results), corrections
