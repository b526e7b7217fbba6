"""The tables of studies: `studies` with their revisions, their `runs`, and their `review`."""

from studies.models.review import Comment, SignOff, Statements, StatementsVersion
from studies.models.runs import Comparison, Edition, Release, Run
from studies.models.studies import Membership, PanelChanges, Revision, Role, Study

__all__ = [
    "Comment",
    "Comparison",
    "Edition",
    "Membership",
    "PanelChanges",
    "Release",
    "Revision",
    "Role",
    "Run",
    "SignOff",
    "Statements",
    "StatementsVersion",
    "Study",
]
