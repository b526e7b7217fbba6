"""Looking into stored results, which may have any shape."""

from typing import Any


def at(data: Any, *place: str | int) -> Any:
    """What is there, or None.

    >>> at({"a": [{"b": 2}]}, "a", 0, "b"), at({"a": "text"}, "a", 0), at({"a": []}, "a", 0)
    (2, None, None)
    """
    for key in place:
        if isinstance(data, list) and isinstance(key, int) and key < len(data):
            data = data[key]
        elif isinstance(data, dict):
            data = data.get(key)
        else:
            return None
    return data


def table_at(data: Any, *place: str | int) -> dict[str, Any]:
    found = at(data, *place)
    return found if isinstance(found, dict) else {}


def rows_at(data: Any, *place: str | int) -> list[dict[str, Any]]:
    found = at(data, *place)
    return found if isinstance(found, list) and all(isinstance(row, dict) for row in found) else []
