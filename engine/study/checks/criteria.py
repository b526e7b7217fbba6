"""Limits, the risk matrix, and the severities of outcomes."""

from itertools import pairwise

from engine.study.criteria import Limits, RiskMatrix
from engine.study.findings import Findings, check_ids
from engine.study.problems import listed
from engine.study.schema import Outcome, Study


def check_criteria(study: Study, findings: Findings) -> None:
    for _, limits in study.all_limits:
        check_limits(limits, findings)
    if study.risk_matrix:
        _check_classes(study.risk_matrix, findings)
        _check_bands(study.risk_matrix, findings)
        _check_verdicts(study.risk_matrix, findings)
    for outcome in study.outcomes:
        _check_severity(study, outcome, findings)


def check_limits(limits: Limits, findings: Findings) -> None:
    if limits.acceptable is None and limits.tolerable is None and not findings.unread(limits):
        findings.add("missing-key", limits, (), ": limits holds no limit. Give acceptable, tolerable or both.")
    elif limits.acceptable is not None and limits.tolerable is not None and limits.acceptable > limits.tolerable:
        acceptable, tolerable = findings.typed(limits, "acceptable"), findings.typed(limits, "tolerable")
        predicate = f": in its limits, acceptable {acceptable} is above tolerable {tolerable}."
        findings.add("conflict", limits, ("acceptable",), f"{predicate} The acceptable limit is the lower of the two.")


def _check_classes(matrix: RiskMatrix, findings: Findings) -> None:
    for key, classes in (("severities", matrix.severities), ("likelihoods", matrix.likelihoods)):
        if not classes and key not in findings.unread(matrix):
            findings.add("missing-key", matrix, (key,), f"has no {key}. Add at least one.")
        check_ids(classes, f"is listed twice in {key}. Give each its own id.", findings)


def _check_bands(matrix: RiskMatrix, findings: Findings) -> None:
    if "likelihoods" in findings.unread(matrix):
        return
    for first in matrix.likelihoods[:1]:
        if first.from_ != 0:
            predicate = f": from {findings.typed(first, 'from')} leaves out the values below it."
            findings.add("invalid-value", first, ("from",), f"{predicate} Start the first band from 0.")
    for lower, band in pairwise(one for one in matrix.likelihoods if "from" not in findings.unread(one)):
        if band.from_ <= lower.from_:
            predicate = f": from {findings.typed(band, 'from')} is not above that of {lower.id}."
            findings.add("invalid-value", band, ("from",), f"{predicate} List the bands from the least likely up.")


def _check_verdicts(matrix: RiskMatrix, findings: Findings) -> None:
    bands = dict.fromkeys(band.id for band in matrix.likelihoods)
    if findings.unread(matrix) - {"unit"} or not (bands and matrix.severities) or "" in bands:
        return
    count = len(matrix.severities)
    for name, row in matrix.verdicts.items():
        if name not in bands:
            hint = findings.guess(name, bands, "Add it under likelihoods, or take it out.")
            predicate = f": verdicts names {name}, which is not among its likelihoods. {hint}"
            findings.add("unknown-id", matrix, ("verdicts", name), predicate)
        elif len(row) != count:
            predicate = f": the verdicts of {name}, {findings.typed(matrix, 'verdicts', name)}, are {len(row)}."
            findings.add("conflict", matrix, ("verdicts", name), f"{predicate} Give {count}, one for each severity.")
    if missing := [name for name in bands if name not in matrix.verdicts]:
        predicate = f"has no verdicts for {listed(missing, most=12)}. Give a row for each likelihood."
        findings.add("missing-key", matrix, ("verdicts",), predicate)


def _check_severity(study: Study, outcome: Outcome, findings: Findings) -> None:
    if outcome.severity is None or "risk_matrix" in findings.unread(study):
        return
    known = [severity.id for severity in study.matrix.severities]
    if outcome.severity not in known and known and all(known):
        guess = findings.guess(outcome.severity, known, "")
        hint = " ".join(filter(None, [guess, f"Use {listed(known, 'or', most=12)}."]))
        predicate = f": severity {outcome.severity} is not a class of the risk matrix. {hint}"
        findings.add("unknown-name", outcome, ("severity",), predicate)
