"""A table gate by its conditions, so that adding one leaves the rows exclusive and the table's meaning as it was."""

from engine.study.parts import Document
from engine.study.paths import missing_branch

MOST_ROWS = 256


def conditions_of(gate: Document) -> list[str]:
    """List the columns, each an id or `previous ID`."""
    return list(dict.fromkeys(step.removeprefix("not ") for row in gate.get("rows", ()) for step in row["when"]))


def as_inputs(gate: Document) -> list[str]:
    """List each condition as it first stands in a row that can make the gate occur, so a negated input stays so."""
    steps = [step for row in gate["rows"] if row.get("then") != 0 for step in row["when"]]
    return [next((step for step in steps if step.removeprefix("not ") == own), own) for own in conditions_of(gate)]


def add_condition(gate: Document, condition: str) -> None:
    """Split each row in two by a new condition."""
    rows = gate.get("rows") or [{"when": [], "then": gate.get("otherwise", 0.0)}]
    gate["rows"] = [row | {"when": [*row["when"], step]} for row in rows for step in (condition, f"not {condition}")]


def drop_condition(gate: Document, condition: str) -> None:
    """Take a condition out, as if it never occurred."""
    kept = (row for row in gate["rows"] if condition not in row["when"])
    gate["rows"] = [row | {"when": [step for step in row["when"] if step != f"not {condition}"]} for row in kept]


def uncovered_case(gate: Document) -> list[str] | None:
    """Find conditions under which no row holds, so that `otherwise` does."""
    # `missing_branch` knows only plain ids, so each column stands under its position.
    conditions = conditions_of(gate)
    numbered = {f"{sign}{own}": f"{sign}{place}" for place, own in enumerate(conditions) for sign in ("", "not ")}
    steps = {number: step for step, number in numbered.items()}
    branch = missing_branch([[numbered[step] for step in row["when"]] for row in gate.get("rows", ())])
    return [steps[number] for number in branch] if branch else None
