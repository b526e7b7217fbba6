"""The rule that a study's first belief masses are combined by."""

from elicitation.models import Question
from engine.study.parts import Document, table_at
from studies.models import Study
from studies.revisions import ever_had

_AVERAGED = "Belief masses are averaged by the experts' weights. The Method page has the other rules."


def settle_combination(study: Study, document: Document) -> list[str]:
    """Give the average to a study that gains its first masses, unless somebody chose its rule. Say if that was done.

    An earlier release wrote Yager's rule into every study. A study that has ever had the average chose to leave it.
    """
    is_yager = table_at(document, "method").get("combination") == "yager"
    if not (is_yager and any("masses" in event for event in document.get("events", ()))):
        return []
    had_masses = study.panel.questions.filter(kind=Question.Kind.MASSES).exists()
    if had_masses or ever_had(study, "combination", "average"):
        return []
    document["method"]["combination"] = "average"
    return [_AVERAGED]
