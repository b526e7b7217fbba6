"""A comparison's list of changes, in words.

Each side of a changed key is put as facts, a text for each label, and the facts that differ are the lines shown.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

from engine.analysis.comparing.changes import LISTED_BY
from engine.notation import plural
from engine.results.comparison import FieldChange, ListedChange
from engine.study.criteria import LossUnit
from engine.study.differences import diff
from engine.study.events import ANSWER_KEYS, Distribution
from engine.study.gates import GATE_TYPES
from engine.study.measures import Appraisal
from engine.study.parts import Document, described
from engine.study.problems import listed
from engine.study.schema import CAUSE_MODELS, KINDS
from engine.study.schema import Study as StudyFile
from engine.study.units import as_typed, in_full
from engine.study.values import parse_step
from presentation.answers import in_words
from presentation.clock import clock_of
from presentation.words import DECIDING_NAMES, capitalised, clipped, with_unit
from studies.editing.choices import CHOICES
from studies.runs.comparison_names import NamedRun, Names

_KINDS = {"model": "The model", "ratings": "The ratings", "weights": "The weights", "method": "The method"}
_UNIT = "unit of loss"
_PARTS = {kind.noun: kind.part for kind in KINDS.values()} | {_UNIT: LossUnit}
_ENTRIES = {section: KINDS[section].noun if section in KINDS else _UNIT for section in LISTED_BY}
_MOST_ROWS = 100
_MOST_LINES = 20
_MOST_ITEMS = 8
_LONGEST_TEXT = 600
_ANSWER_ON = "answer on "
_LABELS = {
    "k": "Inputs that must occur",
    "initiator": "Starts with",
    "same_as": "Takes its value from",
    "over": "Within a period of",
    "leak": "Chance without a cause",
    "otherwise": "Chance in any other case",
    "loss_unit": "Unit of the loss",
    "years": "Years of experience",
}
_KEYWORDS = {
    **{key: choice.words for key, choice in CHOICES.items()},
    "judge_by": {key: capitalised(words) for key, words in DECIDING_NAMES.items()},
    "type": {key: kind.choice for key, kind in GATE_TYPES.items()},
    "model": CAUSE_MODELS,
    "weighting": {
        "equal": "Equal",
        "profile": "By title, years and education",
        "pairwise": "By comparing experts in pairs",
        "given": "Given by the lead",
        "calibration": "By questions with known answers",
    },
    "aggregation": {"linear": "By weight alone", "similarity": "By weight and agreement"},
    "conversion": {"onisawa": "Onisawa's curve", "none": "None: the scale is in probabilities"},
    "convert": {"cuts": "Every α-cut", "corners": "The four corners"},
    "score": {
        "centroid": "Centroid",
        "total-integral": "Total integral",
        "left-right": "Left and right score",
        "peak": "Peak",
    },
    "score_on": {"possibility": "Before the conversion", "probability": "After the conversion"},
    "integration": {"simpson": "Simpson's rule", "trapezoid": "Trapezoid rule"},
    "group_bounds": {"exact": "Exact", "sum": "The sum of its outcomes' ranges"},
    "headline": {"point": "The point", "fuzzy": "The fuzzy value"},
    "scale": {"seven-term": "Seven terms", "five-term": "Five terms", "subsea": "Seven probabilities (subsea)"},
    "profile_scores": {"five-level": "Five levels", "four-level": "Four levels"},
    "axis": {"linear": "Linear", "log": "Logarithmic"},
}
_Facts = dict[str, str]
_Side = Literal["before", "after"]


class Line(NamedTuple):
    label: str
    before: str  # empty where that run has none
    after: str


class ChangeRow(NamedTuple):
    name: str
    what: str
    verb: str
    part: int | None  # from 1
    lines: list[Line]
    more_lines: int


def change_sections(changes: Sequence[ListedChange], names: Names) -> Iterator[dict[str, object]]:
    for kind, title in _KINDS.items():
        own = [one for change in changes if change["kind"] == kind for one in _one_for_each_entry(change)]
        if own:
            rows = [_row(change, names) for change in own[:_MOST_ROWS]]
            yield {"title": title, "rows": rows, "more": len(own) - len(rows)}


def _one_for_each_entry(change: ListedChange) -> Iterator[ListedChange]:
    if change["what"] != "setting" or change["id"] not in LISTED_BY:
        yield change
        return
    for one in change["fields"]:
        id, old, new = one["field"], one["before"], one["after"]
        verb = "added" if old is None else "deleted" if new is None else "changed"
        fields = [FieldChange(field=key, before=was, after=now) for key, was, now in diff(old or {}, new or {})]
        name = (old if new is None else new).get("label") or id
        yield change | {"what": _ENTRIES[change["id"]], "id": id, "name": name, "verb": verb, "fields": fields}


def _row(change: ListedChange, names: Names) -> ChangeRow:
    what, id, name, verb = change["what"], change["id"], change["name"], change["verb"]
    if what == "setting":
        lines = _lines(*(_of_setting(change, side, run, names) for side, run in _sides(names)))
        # Without one of its own, a study has the default matrix.
        verb = "changed" if id == "risk_matrix" else verb
    else:
        # The row's title has the label of what comes or goes.
        fields = (one for one in change["fields"] if verb == "changed" or one["field"] != "label")
        lines = [line for field in fields for line in _of_field(change, field, names)]
    name = capitalised(names.expert(id)) if what == "expert" else names.told_apart(id, name)
    part = None if change["part"] is None else change["part"] + 1
    return ChangeRow(name, what, verb, part, lines[:_MOST_LINES], len(lines[_MOST_LINES:]))


def _sides(names: Names) -> tuple[tuple[_Side, NamedRun], ...]:
    return ("before", names.before), ("after", names.after)


def _lines(old: _Facts, new: _Facts) -> list[Line]:
    return [
        Line(label, clipped(was or "", _LONGEST_TEXT), clipped(now or "", _LONGEST_TEXT))
        for label, was, now in diff(old, new)
        if was or now
    ]


def _of_field(change: ListedChange, field: FieldChange, names: Names) -> list[Line]:
    key, old, new = field["field"], field["before"], field["after"]
    if change["what"] == "answers":
        return [_of_answer(f"Answer of {names.expert(key)}", change["id"], old, new, names)]
    if change["what"] == "expert" and key.startswith(_ANSWER_ON):
        event = key.removeprefix(_ANSWER_ON)
        return [_of_answer(f"Answer on “{names.of(event)}”", event, old, new, names)]
    if key in ANSWER_KEYS:
        answers = diff(old or {}, new or {})
        return [
            _of_answer(f"Answer of {names.expert(who)}", change["id"], was, now, names) for who, was, now in answers
        ]
    sides = ((old, new, names.before), (new, old, names.after))
    facts = (_facts(change, key, value, other, run, names) if value is not None else {} for value, other, run in sides)
    return _lines(*facts)


def _facts(change: ListedChange, key: str, value: Any, other: Any, run: NamedRun, names: Names) -> _Facts:
    """Word a key of an element in one run. `other` is what the other run has there."""
    element = run.element(change["id"]) if change["what"] not in _ENTRIES.values() else None
    match key:
        case "losses":
            return {f"Loss in {unit}": _amount(loss) for unit, loss in value.items()}
        case "curve_limits":
            return _of_lines(value)
        case "changes":
            pairs = [fact for one in value for fact in _of_change(one, names)]
            return {label: listed(text for own, text in pairs if own == label) for label, _ in pairs}
        case "excludes" | "awaits":
            measures = {one.id: one.name for one in run.file.measures} if key == "excludes" else {}
            label = "Cannot go with" if key == "excludes" else "Awaits ratings of"
            return {label: listed(f"“{measures.get(id, id)}”" for id in value)}
        case "limits":
            unit = run.file.unit_of(element) if element else None
            return {f"{name.capitalize()} limit": with_unit(in_full(limit), unit) for name, limit in value.items()}
        case "strengths":
            return {f"Chance if {_step(step, names)}": _chance(chance, names) for step, chance in value.items()}
        case "rows":
            cases = ((listed(_step(step, names) for step in row["when"]), row["then"]) for row in value)
            return {f"Chance if {case}" if case else "Chance": _chance(chance, names) for case, chance in cases}
        case "distribution":
            labels = {inner: about.label for inner, about in described(Distribution).items()}
            labels |= {"type": "Sampled as", "shared": "Sampled together as"}
            return {labels[inner]: _plain("", part) for inner, part in value.items()}
        case "set":
            values = ((id, in_full(amount), getattr(run.element(id), "unit", None)) for id, amount in value.items())
            return {f"Sets “{names.of(id)}” to": with_unit(amount, unit) for id, amount, unit in values}
        case "observed":
            return _observed(value, "", names)
        case "observed_at":
            clock = clock_of(run.file)
            timed = (_observed(one["observed"], f" at {clock.said(one['at'])}", names) for one in value if clock)
            return {label: text for own in timed for label, text in own.items()}
    about = described(_PARTS[change["what"]])[key]
    label = CHOICES[key].label if key in CHOICES else _LABELS.get(key, about.label)
    if about.dimension in ("time", "rate"):
        return {label: _time(value, run.file.time_unit, is_rate=about.dimension == "rate")}
    if key == "frequency":
        return {label: with_unit(_amount(value), getattr(element, "unit", None))}
    return {label: _value(key, value, other or (), run.file, names)}


def _of_lines(lines: Document) -> _Facts:
    facts = {
        f"{name.capitalize()} line": "{frequency} a year at a loss of {loss}, with slope {slope}".format(
            **{key: in_full(value) for key, value in ({"slope": 1} | lines[name]).items()}
        )
        for name in ("acceptable", "tolerable")
        if name in lines
    }
    return facts | ({"Lines apply from a loss of": in_full(lines["from"])} if lines.get("from") else {})


def _of_change(change: Document, names: Names) -> Iterator[tuple[str, str]]:
    """Word one of the things that a measure does."""
    if "like" in change:
        yield f"Replaces “{names.of(change['event'])}” by", f"“{names.of(change['like'])}”"
    if "factor" in change:
        yield f"Multiplies “{names.of(change['event'])}” by", in_full(change["factor"])
    if "guard" in change:
        yield f"New barrier “{names.of(change['by'])}” guards", f"“{names.of(change['guard'])}”"
    for unit, loss in change.get("losses", {}).items():
        yield f"Sets the loss of “{names.of(change['outcome'])}” in {unit} to", _amount(loss)


def _value(key: str, value: Any, other: Any, file: StudyFile, names: Names) -> str:
    match key:
        case "initiator" | "same_as":
            return f"“{names.of(value)}”"
        case "leak" | "otherwise":
            return _chance(value, names)
        case "path":
            return _few([_step(step, names) for step in value], [_step(step, names) for step in other])
        case "inputs" | "members" | "outcomes" | "threats" | "focus":
            return _few([_input(step, names) for step in value], [_input(step, names) for step in other])
        case "records":
            return _few(list(map(_record, value)), list(map(_record, other)), most=0)
        case "severity":
            return next((one.name for one in file.matrix.severities if one.id == value), str(value))
        case "probability" | "loss":
            return _amount(value)
        case "range":
            return " to ".join(map(in_full, value))
        case "error_factors":
            return "÷ {} and × {}".format(*map(in_full, value))
    return _plain(key, value)


def _plain(key: str, value: Any) -> str:
    if isinstance(value, list):
        return listed(_plain(key, one) for one in value)
    return _KEYWORDS.get(key, {}).get(value, value) if isinstance(value, str) else in_full(value)


def _few(items: list[str], others: list[str], most: int = _MOST_ITEMS) -> str:
    """List the items or, where a change would be lost among more than `most`, those that the other run lacks.

    >>> _few(list("ABCD"), list("ABC"), most=2), _few(list("ABC"), list("ABCD"), most=2), _few(list("AB"), [])
    ('D and 3 unchanged', '3 unchanged', 'A and B')
    """
    own = items if max(len(items), len(others)) <= most else list((Counter(items) - Counter(others)).elements())
    counts = {"more": len(own[_MOST_ITEMS:]), "unchanged": len(items) - len(own)}
    return listed([*own[:_MOST_ITEMS], *(f"{count:,} {word}" for word, count in counts.items() if count)])


def _amount(value: float | Sequence[float]) -> str:
    """Word a number or a shape, with every digit that was typed.

    >>> _amount(0.25), _amount([0.1, 0.2, 0.4]), _amount([1, 2, 3, 4])
    ('0.25', '0.2 (from 0.1 to 0.4)', '2 to 3 (from 1 to 4)')
    """
    if not isinstance(value, Sequence):
        return in_full(value)
    low, *likely, high = map(in_full, value)
    return f"{' to '.join(dict.fromkeys(likely))} (from {low} to {high})"


def _time(value: float, time_unit: str, *, is_rate: bool) -> str:
    amount, unit = as_typed(value, time_unit, is_rate=is_rate)
    return f"{in_full(float(amount))} " + (f"per {unit}" if is_rate else unit.removesuffix("s") + "s" * (amount != "1"))


def _step(step: str, names: Names) -> str:
    id, negated, previous = parse_step(step)
    if previous:
        return f"“{names.of(id)}” had {'not ' * negated}occurred a step earlier"
    return f"“{names.of(id)}” {'does not occur' if negated else 'occurs'}"


def _input(step: str, names: Names) -> str:
    return _step(step, names) if any(parse_step(step)[1:]) else f"“{names.of(step)}”"


def _chance(chance: float | str, names: Names) -> str:
    return f"that of “{names.of(chance)}”" if isinstance(chance, str) else in_full(chance)


def _observed(steps: Iterable[str], when: str, names: Names) -> _Facts:
    states = (parse_step(step) for step in steps)
    return {f"“{names.of(id)}”{when}": "did not occur" if negated else "occurred" for id, negated, _ in states}


def _record(record: Document) -> str:
    particulars = ", ".join(record[key] for key in ("date", "source", "id") if record.get(key))
    return f"{in_full(record['count'])} in {in_full(record['out_of'])}" + f" ({particulars})" * bool(particulars)


def _of_answer(label: str, event: str, old: Any, new: Any, names: Names) -> Line:
    before, after = _answer(old, event, names.before), _answer(new, event, names.after)
    # Rounding must not make a change look like none.
    if before == after and not isinstance(old, str) and not isinstance(new, str):
        before, after = (_numbers_of(one) or before for one in (old, new))
    return Line(label, before, after)


def _answer(answer: Any, event: str, run: NamedRun) -> str:
    if answer is None:
        return ""
    if isinstance(answer, dict) and "occurs" in answer:
        return "Occurs {occurs:.3g}, does not {does_not:.3g}".format(**answer)
    return in_words(answer, run.file.terms, getattr(run.element(event), "unit", None))


def _numbers_of(answer: Any) -> str:
    if not isinstance(answer, dict):
        return _amount(answer)
    if "occurs" in answer:
        return f"Occurs {in_full(answer['occurs'])}, does not {in_full(answer['does_not'])}"
    corners = answer.get("probability") or answer.get("frequency")
    return _amount(corners) if corners else ""


def _of_setting(change: ListedChange, side: _Side, run: NamedRun, names: Names) -> _Facts:
    file, key = run.file, change["id"]
    # An empty table, as of comparisons among experts who are all new, is no value.
    given = {one["field"]: one[side] for one in change["fields"] if one[side] not in (None, {})}
    match key:
        case "risk_matrix":
            return _of_matrix(file)
        case "timeline":
            clock = clock_of(file)
            return {"Length": clock.said(clock.end), "Step": clock.said(clock.step)} if clock else {}
        case "appraisal":
            return {described(Appraisal)[inner].label: _plain(inner, value) for inner, value in given.items()}
        case "monte_carlo":
            return {inner.capitalize(): str(value) for inner, value in given.items()}
        case "pairwise":
            pairs = ((map(names.expert, pair.split(" over ")), ratio) for pair, ratio in given.items())
            return {capitalised(" over ".join(both)): _ratio(ratio) for both, ratio in pairs}
        case "calibration":
            return dict(_of_calibration(inner, value, names) for inner, value in given.items())
        case "scale" if not (isinstance(names.before.file.scale, str) and isinstance(names.after.file.scale, str)):
            order = {"Terms": listed(term.name for term in file.terms)}
            return order | {f"“{term.name}”": _amount(term.shape) for term in file.terms}
        case "profile_scores" if any(isinstance(one.file.method.profile_scores, dict) for _, one in _sides(names)):
            table = file.method.score_table
            years = {f"From {start:g} {plural(start, 'year')}": score for start, score in table.years}
            return {name: in_full(score) for name, score in {**table.title, **years, **table.education}.items()}
    [field] = change["fields"]
    other = field["after" if side == "before" else "before"]
    return {"": _value(key, given[key], other or (), file, names)} if given else {}


def _of_matrix(file: StudyFile) -> _Facts:
    matrix = file.matrix
    facts = {
        "Matrix": "The study's own" if file.risk_matrix else "The default",
        "Severities": listed(one.name for one in matrix.severities),
        "Unit of the bands": matrix.unit or "",
    }
    facts |= {f"“{band.name}” starts at": in_full(band.from_) for band in matrix.likelihoods}
    for band in matrix.likelihoods:
        cells = zip(matrix.severities, matrix.verdicts[band.id], strict=True)
        facts |= {f"“{band.name}” and “{severity.name}”": verdict.capitalize() for severity, verdict in cells}
    return facts | {f"“{one.name}” means": one.description or "" for one in (*matrix.severities, *matrix.likelihoods)}


def _ratio(ratio: float) -> str:
    """Write how much more one expert counts than another.

    >>> _ratio(3), _ratio(1 / 3)
    ('3 to 1', '1 to 3')
    """
    return f"{ratio:.6g} to 1" if ratio >= 1 else f"1 to {1 / ratio:.6g}"


def _of_calibration(key: str, value: Any, names: Names) -> tuple[str, str]:
    question, _, inner = key.rpartition(": ")
    if not question:
        return inner.capitalize(), in_full(value)
    if isinstance(value, list):
        return f"Question {question}, answer of {names.expert(inner)}", _amount(value)
    return f"Question {question}, {'known answer' if inner == 'answer' else inner}", _plain(inner, value)
