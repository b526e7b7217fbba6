"""The markers by which a field of the results says what a confidential panel's reviewer gets of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from types import UnionType
from typing import Annotated, Any, NotRequired, Required, TypeVar, Union, get_args, get_origin

from typing_extensions import is_typeddict

_T = TypeVar("_T")
_Filter = Callable[[Any], Any]

_AS_IT_IS = object()
# A reviewer gets this field, less any fields within it that are not marked themselves.
Shared = Annotated[_T, _AS_IT_IS]


@dataclass(frozen=True)
class Instead:
    """A reviewer gets `make(value)` in place of this field, less any fields within that which are not marked."""

    make: _Filter


def for_reviewers(kind: type, value: _T) -> _T:
    """Keep of a TypedDict only what its markers pass on, at every depth. Unchanged parts may be shared, not copied.

    >>> from engine.results import Weighting
    >>> for_reviewers(Weighting, {"method": "pairwise", "consistency_ratio": 0.2, "unknown": 1})
    {'method': 'equal'}
    """
    kept: _T = _fields_of(kind).of_one(value)
    return kept


class _Fields:
    """The filter of one TypedDict."""

    def __init__(self, kind: type) -> None:
        self._plain: set[str] = set()
        self._filters: dict[str, _Filter] = {}
        for name, hint in kind.__annotations__.items():
            wrapper: object = get_origin(hint)
            if wrapper in (Required, NotRequired):
                hint = get_args(hint)[0]
            markers, inner = getattr(hint, "__metadata__", ()), _filter_of(hint)
            if instead := next((one for one in markers if isinstance(one, Instead)), None):
                self._filters[name] = _in_turn(instead.make, inner) if inner else instead.make
            elif _AS_IT_IS in markers and inner:
                self._filters[name] = inner
            elif _AS_IT_IS in markers:
                self._plain.add(name)

    def of_one(self, record: Any) -> Any:
        return record if self._plain.issuperset(record) else self.of_table({"": record})[""]

    def of_table(self, table: Any) -> Any:
        """Filter records by id, field by field, since a large study has millions and most have only plain fields."""
        names = set().union(*table.values()) - self._plain
        if not names:
            return table
        kept = {id: record.copy() for id, record in table.items()}
        for name in names:
            apply = self._filters.get(name)
            for record in kept.values():
                if name in record and apply:
                    record[name] = apply(record[name])
                elif name in record:
                    del record[name]
        return kept


_fields_of = cache(_Fields)


def _in_turn(first: _Filter, second: _Filter) -> _Filter:
    return lambda value: second(first(value))


def _filter_of(hint: Any) -> _Filter | None:
    """Make the filter of a type, or None if it holds no fields."""
    if is_typeddict(hint):
        return _fields_of(hint).of_one
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return _filter_of(arguments[0])
    if not (filters := list(filter(None, map(_filter_of, arguments)))):
        return None
    [inner] = filters
    if origin is dict and is_typeddict(arguments[1]):
        return _fields_of(arguments[1]).of_table
    if origin is dict:
        return lambda table: {id: inner(one) for id, one in table.items()}
    if origin is list:
        return lambda rows: list(map(inner, rows))
    if origin in (Union, UnionType):
        return lambda value: None if value is None else inner(value)
    raise TypeError(f"A result holds its fields in dicts and lists, not in {hint}.")
