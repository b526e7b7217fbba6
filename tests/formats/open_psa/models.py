"""Small Open-PSA models, written tersely."""

import pytest

import elicitree
from engine.formats import read_any
from engine.study.problems import StudyError


def tag(element, /, *content, **attributes):
    written = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{element}{written}>{''.join(map(_expression, content))}</{element}>"


def _expression(content):
    return content if isinstance(content, str) else f'<float value="{content!r}"/>'


def ref(name):
    return tag("event", name=name)


def of(connective, *arguments, **attributes):
    return tag(connective, *(one if one.startswith("<") else ref(one) for one in arguments), **attributes)


def gate(name, formula, **attributes):
    return tag("define-gate", formula, name=name, **attributes)


def event(name, *value, **attributes):
    return tag("define-basic-event", *value, name=name, **attributes)


def parameter(name, value, **attributes):
    return tag("define-parameter", value, name=name, **attributes)


def use(name):
    return tag("parameter", name=name)


def house(name, truth):
    return tag("define-house-event", tag("constant", value=str(truth).lower()), name=name)


def common_cause(name, kind, members, value, factors):
    lowest = {"beta-factor": len(members), "alpha-factor": 1}.get(kind, 2)
    listed = (tag("factor", factor, level=level) for level, factor in enumerate(factors, lowest))
    named = (tag("basic-event", name=member) for member in members)
    parts = tag("members", *named), tag("distribution", value), tag("factors", *listed)
    return tag("define-CCF-group", *parts, name=name, model=kind)


def model(*definitions, top=()):
    """Each definition has a line of its own, from line 2 on."""
    lines = ['<opsa-mef><define-fault-tree name="tree">', *definitions, "</define-fault-tree>", *top, "</opsa-mef>"]
    return "\n".join(lines).encode()


def event_tree(start, *, forks="F", sequences="ST", more="", name="ET"):
    parts = [tag("define-functional-event", name=one) for one in forks]
    parts += [tag("define-sequence", name=one) for one in sequences]
    return tag("define-event-tree", *parts, more, tag("initial-state", start), name=name)


def fork(functional_event, **paths):
    return tag(
        "fork", *(tag("path", path, state=state) for state, path in paths.items()), functional_event=functional_event
    )


def formula(what, then=""):
    return of("collect-formula", what) + end(then)


def factor(what, then=""):
    return tag("collect-expression", what) + end(then)


def end(then):
    return tag("sequence", name=then) if then.isalnum() else then


STARTS = tag("define-initiating-event", name="I", event_tree="ET")


def points(study):
    results = elicitree.analyse(study, ["importance", "cut-sets", "variations", "monte-carlo"])
    sections = (results.get(section, {}) for section in ("events", "gates", "outcomes", "groups"))
    return {id: result["point"] for section in sections for id, result in section.items()}


def read(content, **options):
    """The study and the notes."""
    notes = []
    return read_any(content, tell=notes.append, **options), " ".join(notes)


def refused(content):
    with pytest.raises(StudyError) as error:
        read_any(content)
    return error.value.problems
