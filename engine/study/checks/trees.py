"""Event trees start from something and branch without overlap, and groups join outcomes of one kind."""

from engine.study.events import Event
from engine.study.findings import Findings, check_repeats, check_steps, referent
from engine.study.paths import overlaps
from engine.study.problems import listed
from engine.study.schema import EventTree, Group, Study, Threat
from engine.study.units import kind_of_unit


def check_tree(study: Study, tree: EventTree, findings: Findings) -> None:
    _check_start(study, tree, findings)
    _check_threats(study, tree, findings)
    if not tree.outcomes and "outcomes" not in findings.unread(tree):
        findings.add("no-outcomes", tree, ("outcomes",), "has no outcomes. Add one for each branch.")
    for outcome in tree.outcomes:
        check_steps(study, outcome, "path", outcome.path, findings)
    readable = [outcome for outcome in tree.outcomes if "path" not in findings.unread(outcome)]
    for index, others in overlaps([outcome.path for outcome in readable]):
        names = listed((readable[other].id for other in others), most=20)
        predicate = (
            f": path {findings.typed(readable[index], 'path')} overlaps with the path of {names}. "
            "Paths must exclude each other: one needs an ID where the other has `not ID`."
        )
        findings.add("overlapping-paths", readable[index], ("path",), predicate)


def _check_start(study: Study, tree: EventTree, findings: Findings) -> None:
    if tree.initiator:
        referent(study, tree, ("initiator",), tree.initiator, findings)
    if tree.initiator and tree.threats:
        findings.add(
            "conflict", tree, ("threats",), f"has initiator {tree.initiator} and threats. Keep one of the two."
        )
    elif tree.initiator and tree.limits:
        predicate = f": limits {findings.typed(tree, 'limits')} go with threats, since only then has a tree a value."
        findings.add("conflict", tree, ("limits",), f"{predicate} Give them to its gate, an outcome or a group.")
    elif not (tree.initiator or tree.threats or findings.unread(tree) & {"initiator", "threats"}):
        if "threats" in tree.model_fields_set:
            findings.add("no-threats", tree, ("threats",), "has no threats. Add one for each cause of its top event.")
        else:
            findings.add("missing-key", tree, ("initiator",), "has no initiator. Add an initiator, or threats.")


def _check_threats(study: Study, tree: EventTree, findings: Findings) -> None:
    by_unit: dict[str | None, list[str]] = {}
    for threat in tree.threats:
        check_steps(study, threat, "path", threat.path, findings)
        if unit := _checked_unit(study, threat, findings):
            by_unit.setdefault(unit, []).append(threat.id)
    if len(set(map(kind_of_unit, by_unit))) > 1:
        kinds = listed(f"{listed(names)} ({unit})" for unit, names in by_unit.items())
        hint = "Their frequencies are added, so give them one unit, or units of time."
        findings.add("mixed-threats", tree, ("threats",), f"mixes the threats {kinds}. {hint}")


def _checked_unit(study: Study, threat: Threat, findings: Findings) -> str | None:
    if not threat.initiator:
        return None
    event = referent(study, threat, ("initiator",), threat.initiator, findings)
    if not isinstance(event, Event) or findings.unread(event):
        return None
    sources = (event.ratings, event.masses, event.probability, event.rate)
    if not event.is_frequency and any(value is not None for value in sources):
        hint = "A threat starts from a frequency: give the event one or, if it is rated, a range and a unit."
        findings.add("wrong-kind", threat, ("initiator",), f": initiator {event.id} is a probability. {hint}")
    return event.unit if event.is_frequency else None


def check_group(study: Study, group: Group, findings: Findings) -> None:
    check_repeats(group, "outcomes", group.outcomes, findings)
    if not group.outcomes and "outcomes" not in findings.unread(group):
        findings.add("no-outcomes", group, ("outcomes",), "has no outcomes. List the outcomes that it joins.")
    by_unit: dict[str | None, list[str]] = {}
    for name in group.outcomes:
        if referent(study, group, ("outcomes",), name, findings):
            tree = study.tree_of[name]
            if _is_unit_known(study, tree, findings):
                by_unit.setdefault(study.unit_of(tree), []).append(name)
    if len(set(map(kind_of_unit, by_unit))) > 1:
        kinds = listed(f"{listed(names)} ({unit or 'probability'})" for unit, names in by_unit.items())
        hint = "A group joins probabilities, or frequencies of one unit or of units of time."
        findings.add("mixed-group", group, ("outcomes",), f"mixes the outcomes {kinds}. {hint}")


def _is_unit_known(study: Study, tree: EventTree, findings: Findings) -> bool:
    if not tree.initiator:
        return study.unit_of(tree) is not None
    initiator = study.elements.get(tree.initiator)
    return initiator is not None and not findings.unread(initiator)
