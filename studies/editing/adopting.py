"""Making measures part of a revision's model."""

from engine.study.adopting import CannotAdopt as CannotAdopt
from engine.study.adopting import adopt
from engine.study.parts import Document
from studies import documents
from studies.editing.saving import examined


def adopted(document: Document, *ids: str) -> Document:
    """Give the document with these measures adopted together. Raises CannotAdopt, whose message is for a lead."""
    model, problems = examined(document)
    if problems := [one for one in problems if one.code != "no-appraisal"]:
        raise CannotAdopt(f"Complete the model before adopting a measure: {problems[0].message}")
    adopt(document := documents.copy_of(document), model, *ids)
    for _, element in documents.keyed(document):
        element.setdefault("key", documents.new_key())
    if problems := [one for one in examined(document)[1] if one.code != "no-appraisal"]:
        raise CannotAdopt(f"This measure does not fit the model as it stands. Afterwards, {problems[0].message}")
    return document
