"""Deleting an element, with the form that says beforehand what goes with it."""

from django.http import QueryDict

from engine.study import references
from engine.study.events import ANSWER_KEYS
from engine.study.gates import GATE_TYPES
from engine.study.parts import Document
from engine.study.problems import listed
from engine.study.values import parse_step
from studies.documents import CAUSES, copy_of
from studies.editing import barriers, causes
from studies.editing.elements import Found, by_id, holder_of, name_of, put
from studies.forms.drafts import DraftForm
from studies.models import Revision


class DeletionForm(DraftForm):
    template = "deletion"

    def __init__(self, data: QueryDict | None, revision: Revision, document: Document, name: str) -> None:
        super().__init__(data, revision, document)
        self.name = name
        self.consequences = _consequences(document, self.peers[name])

    @property
    def title(self) -> str:
        return f"Delete the {self.peers[self.name].kind} “{self.peers[self.name].name}”?"

    def apply(self) -> str:
        found = self.peers[self.name]
        _remove(self.document, found)
        return f"Deleted the {found.kind} “{found.name}”"


class CauseDeletionForm(DeletionForm):
    parameter = "cause"


def _remove(document: Document, found: Found) -> None:
    """Delete the element, and every reference to it."""
    if found.section == CAUSES:
        causes.separate(causes.events_named(document, found.element["members"]))
        put(document, common_causes=[cause for cause in document[CAUSES] if cause is not found.element] or None)
        return
    if cause := causes.cause_of(document, found.id):
        causes.release(causes.events_named(document, cause["members"]), found.element)
    for tree, order in _trees_that_ask(document, found.id):
        barriers.ask_on(document, tree, found.id, order, chosen=(), seed=tree["key"])
    gone = {element["id"] for element in _with_parts(found)}
    holder_of(document, found)[found.section].remove(found.element)
    references.forget(document, gone)


def _consequences(document: Document, found: Found) -> list[str]:
    """Give a sentence for each thing that deleting the element does to the others."""
    if found.section == CAUSES:
        return _without_cause(causes.events_named(document, found.element["members"]))
    users, known, parts = references.users(document), by_id(document), _with_parts(found)
    own_ids = {part["id"] for part in parts}
    said = [f"Its threats and outcomes go too: {_names(parts[1:])}."] if parts[1:] else []
    for part in parts:
        scenarios = [user for user in users[part["id"]] if "key" not in user and "changes" not in user]
        said += [f"The scenario “{name_of(one)}” no longer says anything of “{name_of(part)}”." for one in scenarios]
        for user in (known[user["id"]] for user in users[part["id"]] if "key" in user and user["id"] not in own_ids):
            if user.element.get("initiator") == part["id"]:
                said.append(f"The {user.kind} “{user.name}” is left with nothing to start it.")
            elif (kind := GATE_TYPES.get(user.element.get("type", ""))) and kind.has_chances:
                said += [f"The gate “{user.name}” {effect}." for effect in _effects_on_chances(user.element, part)]
            elif user.section != "outcomes":
                said.append(f"The {user.kind} “{user.name}” loses “{name_of(part)}”{_then(user, own_ids)}.")
    for tree, order in _trees_that_ask(document, found.id):
        lost = [outcome for branch in barriers.branches_at(tree, found.id, order) for outcome in branch.lost_without]
        ending = f", and with it the outcomes {_names(lost)}" if lost else ""
        said.append(f"The event tree “{name_of(tree)}” loses this barrier{ending}.")
        groups = {group["id"]: group for outcome in lost for group in users[outcome["id"]] if "changes" not in group}
        said += [
            f"The {'group' if 'key' in one else 'scenario'} “{name_of(one)}” loses some of those outcomes."
            for one in groups.values()
        ]
    said += _effects_on_measures(document, found)
    if cause := causes.cause_of(document, found.id):
        said += _without_member(cause, causes.events_named(document, cause["members"]), found.element)
    fellows = cause["members"] if cause else ()
    if takers := [one for one in document["events"] if one.get("same_as") == found.id and one["id"] not in fellows]:
        said.append(f"The value that it gives to {_names(takers)} goes too, so that needs another.")
    if found.section == "outcomes":
        said.append("Its branch is left out, so the tree's outcomes no longer add up to the whole.")
    if found.element.get("inputs"):
        said.append("Its inputs stay in the study.")
    if records := len(found.element.get("records", ())):
        said.append("Its record goes too." if records == 1 else f"Its {records:,} records go too.")
    if own_ids.intersection(document.get("focus", ())):
        said.append("The dashboard then leads with another result.")
    if found.element.keys() & ANSWER_KEYS:
        said.append("Its ratings stop counting. They are kept, and return if you undo this.")
    return said


def _effects_on_measures(document: Document, found: Found) -> list[str]:
    if not document.get("measures"):
        return []
    _remove(after := copy_of(document), by_id(after)[found.id])
    return [
        f"The measure “{name_of(old)}” uses what goes. Until you edit or delete it, the study cannot be analysed."
        for old, new in zip(document["measures"], after["measures"], strict=True)
        if any(change not in old["changes"] for change in new.get("changes", ()))
    ]


def _with_parts(found: Found) -> list[Document]:
    tree = found.element if found.section == "event_trees" else {}
    return [found.element, *tree.get("threats", ()), *tree.get("outcomes", ())]


def _trees_that_ask(document: Document, name: str) -> list[tuple[Document, list[str]]]:
    orders = ((tree, barriers.barriers_of(tree)) for tree in document.get("event_trees", ()))
    return [(tree, order) for tree, order in orders if name in order]


def _then(user: Found, gone: set[str]) -> str:
    """End a sentence with how a gate, a threat or a group changes in meaning without these ids."""
    element = user.element
    steps = [step for key in ("inputs", "path", "outcomes") for step in element.get(key, ())]
    left = sum(parse_step(step)[0] not in gone for step in steps)
    if not left:
        return {"gates": ", its only input", "threats": ", its only barrier"}.get(user.section, ", and is left empty")
    if element.get("type") == "atleast" and (k := element.get("k")):
        if k > left:
            return f". It is {k}-of-{len(steps)}, and is left with too few inputs until you lower k or add one"
        return f", and goes from {k}-of-{len(steps)} to {k}-of-{left}" + ", which is an AND gate" * (k == left > 1)
    if element.get("type") == "xor":
        return ", and needs another in its place"
    if element.get("type") == "and" or user.section == "threats":
        return ", and then occurs without it, which can make it far more likely"
    return ""


def _without_cause(members: list[Document]) -> list[str]:
    said = ["Its members stay, and fail independently. That can make the results far lower."] if members else []
    if takers := [member for member in members if causes.takes_from(member, members)]:
        said.append(f"The value that {_names(takers)} took from another member is copied.")
        if any(member.keys() & ANSWER_KEYS for member in members):
            said.append("The panel is then asked about each.")
    return said


def _without_member(cause: Document, members: list[Document], gone: Document) -> list[str]:
    ending = f", and goes from {len(members)} to {len(members) - 1}"
    ending += ". It then needs other factors" * (cause["model"] != "beta")
    ending = ", and is left with too few" if len(members) <= 2 else ending
    said = [f"The common-cause group “{name_of(cause)}” loses this member{ending}."]
    if heir := next((member for member in members if member.get("same_as") == gone["id"]), None):
        asked = ", and the panel is asked about that" if gone.keys() & ANSWER_KEYS else ""
        said.append(f"“{name_of(heir)}” gives the group's value in its place{asked}.")
    return said


def _effects_on_chances(gate: Document, gone: Document) -> list[str]:
    name, rows = gone["id"], gate.get("rows", ())
    steps = [*gate.get("inputs", ()), *(step for row in rows for step in row["when"])]
    effects = {
        f"loses “{name_of(gone)}”{', and the rows in which it occurs' if rows else ''}": any(
            parse_step(step)[0] == name for step in steps
        ),
        "then has a chance of 0 in any other case": gate.get("otherwise") == name,
        "then has no leak": gate.get("leak") == name,
        "is left with a chance to fill in": name
        in (*(row.get("then") for row in rows), *gate.get("strengths", {}).values()),
    }
    return [effect for effect, holds in effects.items() if holds]


def _names(elements: list[Document]) -> str:
    return listed((f"“{name_of(element)}”" for element in elements), most=10)
