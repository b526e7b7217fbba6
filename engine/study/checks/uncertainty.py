"""A distribution suits its event."""

from engine.study.findings import Findings
from engine.study.schema import Study
from engine.study.uncertainty import SPREAD_KEYS


def check_uncertainty(study: Study, findings: Findings) -> None:
    for event in study.events:
        distribution = event.distribution
        if distribution and (key := SPREAD_KEYS.get(distribution.type)):
            if getattr(distribution, key) is None and key not in findings.unread(distribution):
                findings.add("missing-key", distribution, (key,), f": its distribution has no {key}. Add one.")
