"""The steps from the experts' backgrounds, comparisons or calibration answers to their weights."""

import itertools
from bisect import bisect_left
from collections.abc import Iterator, Mapping

from engine.study.panel import comparison_matrix, raw_weights
from engine.study.profiles import find_name
from engine.study.schema import Calibration, Study
from engine.tracing.arithmetic import Line, Step, applied, number, product, total, worked, written
from engine.tracing.model import Figures, Model, Names

# The largest panels for which each calibration question, and each comparison, is written out.
_MOST_WITH_QUESTIONS = 12
_MOST_COMPARED = 40
_BINS = (0.05, 0.45, 0.45, 0.05)
_HOW = {
    "equal": "Every expert scores 1.",
    "given": "The lead gave these numbers.",
    "profile": "The study's tables give points for title, years of experience and education.",
    "pairwise": "The experts were compared in pairs. A score is the geometric mean of an expert's comparisons.",
    "calibration": (
        "Cooke's classical model. An expert's 5%, 50% and 95% values part each question into four bins, which should "
        "catch p = 5%, 45%, 45% and 5% of the true answers. s is the share that they did catch, and N the fewest "
        "questions that an expert answered. r is a bin's share of the question's range."
    ),
}


def weight_steps(model: Model, names: Names) -> list[Step]:
    study, raw = model.study, raw_weights(model.study)
    whole = worked("Sum of the scores", "", total(raw.values()))
    weights = [
        worked(names.get(id, id), "score / sum", number(score) / whole.value, model.results["experts"][id]["weight"])
        for id, score in raw.items()
        if whole.value
    ]
    return [
        Step("scores", "Each expert's score", _HOW[study.method.weighting], list(_scores(model, raw, names))),
        Step("weights", "The weights", "They add up to 1.", [whole, *weights]),
    ]


def _scores(model: Model, raw: Mapping[str, float], names: Names) -> Iterator[Line]:
    study, table = model.study, model.study.method.score_table
    weighting = study.method.weighting
    rows = dict(zip(*comparison_matrix(study), strict=True)) if weighting == "pairwise" else {}
    for expert in study.experts:
        name, score = names.get(expert.id, expert.id), raw[expert.id]
        title, education = find_name(table.title, expert.title), find_name(table.education, expert.education)
        if weighting == "profile" and title and education and expert.years is not None:
            term = total((table.title[title], table.years_score(expert.years), table.education[education]))
            yield worked(name, f"{title} + {written(expert.years)} years + {education}", term, score)
        elif expert.id in rows and len(rows) <= _MOST_COMPARED:
            yield worked(name, "(Π comparisons)^(1/n)", product(rows[expert.id]) ** (number(1) / len(rows)), score)
        elif weighting == "calibration":
            yield from _performance(study, expert.id, name, model.results["experts"][expert.id], score)
        else:
            yield Line(name, score)


def _performance(study: Study, id: str, name: str, figures: Figures, score: float) -> Iterator[Line]:
    model = study.method.calibration or Calibration()
    answered = [one for one in model.questions if id in one.quantiles]
    if not answered:
        yield Line(name, score, remark="Answered no calibration question.")
        return
    counts = (sum(expert.id in one.quantiles for one in model.questions) for expert in study.experts)
    bins = [bisect_left(one.quantiles[id], one.answer) for one in answered]
    shares = [(number(bins.count(bin)) / len(bins), p) for bin, p in enumerate(_BINS) if bin in bins]
    statistic = number(2) * min(filter(None, counts)) * total(s * applied("ln", s / p) for s, p in shares)
    yield worked(f"{name}: x", "2N × Σ s × ln(s / p)", statistic)
    yield Line(f"{name}: calibration", figures["calibration"], "1 − χ²(x), with 3 degrees of freedom")
    informations = []
    for question in answered if len(study.experts) <= _MOST_WITH_QUESTIONS else ():
        given = [question.answer, *itertools.chain(*question.quantiles.values())]
        marks = map(number, (min(given), *question.quantiles[id], max(given)))
        least, low, middle, high, greatest = (applied("ln", x) if question.axis == "log" else x for x in marks)
        margin = model.overshoot * (greatest - least).value
        widths = (
            (low - least).value + margin,
            (middle - low).value,
            (high - middle).value,
            (greatest - high).value + margin,
        )
        term = total(
            number(p) * applied("ln", number(p) / (w / sum(widths))) for p, w in zip(_BINS, widths, strict=True)
        )
        said = ", ".join(map(written, question.quantiles[id]))
        remark = f"Said {said}. The answer is {written(question.answer)}."
        yield worked(f"{name}: {question.name}", "Σ p × ln(p / r)", term, remark=remark)
        informations.append(term.value)
    mean = total(informations) / len(informations) if informations else number(figures["information"])
    yield worked(f"{name}: information", "the mean of Σ p × ln(p / r)", mean, figures["information"])
    if figures["calibration"] < model.cutoff:
        yield Line(name, score, remark=f"The calibration is below the cutoff of {written(model.cutoff)}.")
    else:
        yield worked(name, "calibration × information", number(figures["calibration"]) * figures["information"], score)
