"""XML as a tree of elements that can be traced to their lines, and the faults and notes that it gives rise to."""

import codecs
import re
from collections import defaultdict
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar
from xml.etree.ElementTree import Element, ParseError, XMLParser
from xml.parsers import expat

from engine.study.problems import Problem, StudyError, listed, refusal, shown

_MOST_FAULTS = 100
_DEEPEST = 25_000
_DECLARED = re.compile(rb"<\?xml[^>]{0,200}?encoding\s*=\s*[\"']([\w.-]{1,40})")
_OWN_ENCODINGS = (b"utf-8", b"utf-16", b"iso-8859-1", b"us-ascii")
# Python counts these as encodings of text, and takes hours over a long one.
_FOR_HOST_NAMES = ("punycode", "idna")
# Attributes whose names start with this carry what the format has no other place for.
OWN = "elicitree-"
TEXTS = ("id", "label", "description", "source")
ASSUMED_ATTRIBUTES = {"mission_time": "assumed-mission-time", "units": "assumed-units", "tests": "assumed-tests"}
# The keys of a study's method that still matter once its events have points, each with its attribute.
METHOD_ATTRIBUTES = {"proof_tests": "proof-tests", "judge_by": "judge-by"}
# The mission time that stands for a repairable component's steady state.
FOREVER = 1e30

T = TypeVar("T")
# A function of this kind calls another one by `result = yield other(...)`.
Nested = Generator[Any, Any, T]


class UnreadError(Exception):
    """An element that cannot become part of a study."""

    def __init__(self, element: Element, message: str, code: str = "invalid-value") -> None:
        super().__init__(message)
        self.element, self.message, self.code = element, message, code


class TooManyFaultsError(Exception):
    pass


class Faults:
    """Those found so far, each message once. Past a limit the reading ends, since nobody reads that many."""

    def __init__(self) -> None:
        self.found: dict[str, UnreadError] = {}
        self._count = 0

    def add(self, fault: UnreadError) -> None:
        self._count += 1
        if len(self.found) == _MOST_FAULTS or self._count > 100 * _MOST_FAULTS:
            raise TooManyFaultsError
        self.found.setdefault(fault.message, fault.with_traceback(None))


def unsupported(element: Element, hint: str, what: str = "") -> UnreadError:
    return UnreadError(element, f"{what or named(element)} has no counterpart in a study. {hint}", "no-counterpart")


def misplaced(element: Element, wanted: str) -> UnreadError:
    return UnreadError(element, f"{named(element)} is not known in this place. Write {wanted} here.", "unknown-key")


def named(element: Element) -> str:
    """Write an element as its author would search for it."""
    name = element.get("name")
    return f"<{shown(element.tag)}>" if name is None else f'<{shown(element.tag)} name="{shown(name)}">'


def required(element: Element, attribute: str) -> str:
    if value := element.get(attribute, "").strip():
        return value
    raise UnreadError(element, f'{named(element)} has no {attribute}. Add {attribute}="…".', "missing-key")


def content_of(element: Element) -> list[Element]:
    """List the children that do more than describe the element."""
    return [child for child in element if child.tag != "label" and child.tag != "attributes"]


def counted(element: Element, *sizes: int) -> list[Element]:
    """List the element's content, which must be of one of these sizes or, without any, not empty."""
    content = content_of(element)
    if len(content) in sizes if sizes else content:
        return content
    wanted = " or ".join(map(str, sizes)) or "at least 1"
    raise UnreadError(element, f"{named(element)} takes {wanted} and holds {len(content)} elements. Mend its content.")


def truth_of(element: Element) -> bool:
    typed = required(element, "value")
    if typed not in ("true", "false", "1", "0"):
        raise UnreadError(element, f"{named(element)} has the value {shown(typed)}. Write true or false.")
    return typed in ("true", "1")


def whole_of(element: Element, attribute: str) -> int:
    typed = required(element, attribute)
    if not re.fullmatch(r"\+?[0-9]{1,9}", typed):
        raise UnreadError(element, f"{named(element)} has the {attribute} {shown(typed)}. Write a whole number.")
    return int(typed)


def problem_in(file: str, line: int | None, code: str, message: str, where: str = "") -> Problem:
    """Make a problem at a line. In any file but the one that was asked for, the place goes into the message."""
    if file:
        place = f"{shown(file)}, line {line}" if line else shown(file)
        return Problem(code, where or place, f"{place}: {message}")
    return Problem(code, where or (f"line {line}" if line else "file"), message, line)


@dataclass
class XmlFile:
    name: str  # empty for the one file that was asked for
    content: bytes | str
    root: Element

    @cached_property
    def lines(self) -> dict[Element, int]:
        # Only a faulty file needs its lines, and the parser is three times as fast without them.
        parser, lines = expat.ParserCreate(), []
        parser.StartElementHandler = lambda *_: lines.append(parser.CurrentLineNumber)
        parser.Parse(self.content, True)
        return dict(zip(self.root.iter(), lines, strict=True))


def parse(name: str, content: bytes) -> XmlFile:
    try:
        text = _decoded(content)
        _refuse_declarations(name, text)
        parser = XMLParser()
        parser.feed(text)
        return XmlFile(name, text, parser.close())
    except (ParseError, expat.ExpatError) as error:
        line = error.position[0] if isinstance(error, ParseError) else error.lineno
        fault = str(error).partition(": line")[0]
        message = f"the file is not well-formed XML: {fault}. Mend it there, or export it again in UTF-8."
        raise StudyError([problem_in(name, line, "syntax", message)]) from None
    except (LookupError, ValueError):
        message = "the file is not in the encoding that it declares, or that one is not known. Save it as UTF-8."
        raise StudyError([problem_in(name, 1, "encoding", message)]) from None


def _decoded(content: bytes) -> bytes | str:
    """Decode a file whose declared encoding is not among the few that Expat knows."""
    declared = _DECLARED.match(content)
    if declared and declared[1].lower() not in _OWN_ENCODINGS:
        encoding = codecs.lookup(declared[1].decode()).name
        if encoding in _FOR_HOST_NAMES:
            raise LookupError
        return content.decode(encoding)
    return content


class _PastPrologError(Exception):
    pass


def _refuse_declarations(name: str, content: bytes | str) -> None:
    """Refuse a document type that can declare entities, since those expand without bound or read other files."""

    def at_document_type(_name: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        if system or public or has_declarations:
            message = "<!DOCTYPE> declares entities or names another file, and neither is read. Remove it."
            raise StudyError([problem_in(name, parser.CurrentLineNumber, "no-counterpart", message)])

    def at_root(*_: object) -> None:
        raise _PastPrologError

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = at_document_type, at_root
    with suppress(_PastPrologError):
        parser.Parse(content, True)


def own_attributes(element: Element) -> dict[str, str]:
    pairs = ((one.get("name", ""), one.get("value", "")) for one in element.iterfind("attributes/attribute"))
    return {name.removeprefix(OWN): value for name, value in pairs if name.startswith(OWN)}


def texts_of(element: Element) -> dict[str, str]:
    """Gather the keys that describe an element. Other tools' attributes become lines of the description."""
    texts = {}
    for child in element:
        if child.tag == "label" and (label := " ".join("".join(child.itertext()).split())):
            texts["label"] = label
        elif child.tag == "attributes":
            texts |= {key: value for key, value in own_attributes(element).items() if key in TEXTS}
            others = [one for one in child if not one.get("name", "").startswith(OWN)]
            lines = [texts.get("description"), *(f"{one.get('name')}: {one.get('value', '')}" for one in others)]
            if any(lines):
                texts["description"] = "\n".join(filter(None, lines))
    return texts


def unwound(call: Nested[T]) -> T:
    """Run a nested call without the call stack, since a file decides how deep it goes. An exception ends all calls.

    >>> def depth(n):
    ...     return 1 + (yield depth(n - 1)) if n else 0
    >>> unwound(depth(5000))
    5000
    """
    stack: list[Nested[Any]] = [call]
    result: Any = None
    try:
        while stack:
            if len(stack) > _DEEPEST:
                raise refusal("too-large", f"the model is nested over the limit of {_DEEPEST:,} levels. Flatten it.")
            try:
                stack.append(stack[-1].send(result))
                result = None
            except StopIteration as end:
                stack.pop()
                result = end.value
    finally:
        for waiting in reversed(stack):
            waiting.close()
    return result  # type: ignore[no-any-return]


class Notes:
    """Sentences for the user, each said once with all the names that it is about."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, sentence: str, name: str = "") -> None:
        """Note a sentence, which has {} where the names go."""
        self._names[sentence][name] = None

    def sentences(self, *only: str) -> list[str]:
        """Give all sentences, or those among these that were noted."""
        noted = ((one, names) for one, names in self._names.items() if not only or one in only)
        return [one.replace("{}", listed(map(shown, names), most=8)) for one, names in noted]
