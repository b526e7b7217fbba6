"""The markers by which a field of the results says what a confidential panel's reviewer gets of it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import chain
from types import UnionType
from typing import Annotated, Any, NotRequired, TypeVar, Union, get_args, get_origin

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


def for_reviewers(kind: type[_T], value: _T) -> _T:
    """Keep of a TypedDict only what its markers pass on, at every depth. Unchanged parts may be shared, not copied.

    >>> from engine.results import Weighting
    >>> for_reviewers(Weighting, {"method": "pairwise", "consistency_ratio": 0.2, "unknown": 1})
    {'method': 'equal'}
    """
    kept: _T = _fields_of(kind)(value)
    return kept


class _Fields:
    """The filter of one TypedDict."""

    def __init__(self, kind: type) -> None:
        self._plain: set[str] = set()
        self._filters: dict[str, _Filter] = {}
        for name, hint in kind.__annotations__.items():
            hint = get_args(hint)[0] if get_origin(hint) is NotRequired else hint
            markers, inner = getattr(hint, "__metadata__", ()), _filter_of(hint)
            if instead := next((one for one in markers if isinstance(one, Instead)), None):
                self._filters[name] = _in_turn(instead.make, inner) if inner else instead.make
            elif _AS_IT_IS in markers and inner:
                self._filters[name] = inner
            elif _AS_IT_IS in markers:
                self._plain.add(name)

    def __call__(self, fields: Any) -> Any:
        if self._plain.issuperset(fields):
            return fields
        kept = fields.copy()
        for name in fields.keys() - self._plain:
            if name in self._filters:
                kept[name] = self._filters[name](fields[name])
            else:
                del kept[name]
        return kept

    def of_table(self, table: Any) -> Any:
        # One pass in C, since the importance measures of a large study run into millions.
        if self._plain.issuperset(chain.from_iterable(table.values())):
            return table
        return {id: self(fields) for id, fields in table.items()}


_fields_of = cache(_Fields)


def _in_turn(first: _Filter, second: _Filter) -> _Filter:
    return lambda value: second(first(value))


def _filter_of(hint: Any) -> _Filter | None:
    """Make the filter of a type, or None if it holds no fields."""
    if is_typeddict(hint):
        return _fields_of(hint)
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return _filter_of(arguments[0])
    if not (filters := list(filter(None, map(_filter_of, arguments)))):
        return None
    [inner] = filters
    if origin is dict and isinstance(inner, _Fields):
        return inner.of_table
    if origin is dict:
        return lambda table: {id: inner(one) for id, one in table.items()}
    if origin is list:
        return lambda rows: list(map(inner, rows))
    if origin in (Union, UnionType):
        return lambda value: None if value is None else inner(value)
    raise TypeError(f"A result holds its fields in dicts and lists, not in {hint}.")
