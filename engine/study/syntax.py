"""YAML and JSON as plain data in which every scalar is still the text that was typed."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import yaml

from engine.study import limits
from engine.study.problems import Path, StudyError, refusal

Loader: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null")
_MERGE = object()  # the key <<, unless it is in quotes


class Repeats(dict[str, Any]):
    """A mapping in which some keys were given twice. Validation reports them along with everything else."""

    keys_given_twice: tuple[str, ...] = ()


@dataclass
class Source:
    """A document with the text that it was read from, so that a problem can name its line."""

    document: Any
    text: str = ""
    _entries: dict[yaml.Node, dict[str | int, Any]] = field(default_factory=dict, init=False, repr=False)

    def line_of(self, path: Path) -> int | None:
        """Find the line of a place in the document, or of the nearest place above it."""
        node, line = self._root, None
        for step in path:
            if isinstance(node, yaml.MappingNode):
                if node not in self._entries:
                    self._entries[node] = {str(key.value): (key, inner) for key, inner in node.value}
                if step not in self._entries[node]:
                    break
                key, node = self._entries[node][step]
                line = key.start_mark.line + 1
            elif isinstance(node, yaml.SequenceNode) and isinstance(step, int) and step < len(node.value):
                node = node.value[step]
                line = node.start_mark.line + 1
            else:
                break
        return line

    @cached_property
    def _root(self) -> Any:
        # Only a faulty file needs its lines, so they are found on demand. JSON is near enough to YAML for this.
        for text in (self.text, re.sub(r"\\u[dD]", r"\\u0", self.text.replace("\t", " "))):
            try:
                return yaml.compose(text, Loader)
            except yaml.YAMLError:
                continue
        return None


def parse(text: str) -> Source:
    """Read JSON or YAML, whichever the text is. Raises StudyError."""
    if text.lstrip().startswith("```"):
        line = text.count("\n", 0, text.index("```")) + 1
        raise refusal("syntax", "the file is wrapped in a Markdown code block. Remove the lines with ```.", line)
    if not re.match(r"\s*([{\[]|//|/\*)", text):
        return Source(_parse_yaml(text), text)
    try:
        return Source(_parse_json(text), text)
    except json.JSONDecodeError as error:
        try:
            return Source(_parse_yaml(text), text)
        except StudyError as as_yaml:
            if as_yaml.problems[0].code == "too-large":
                raise
            is_comment = text.startswith(("//", "/*"), error.pos)
            hint = "JSON has no comments: remove it." if is_comment else "Look for a missing comma, quote or bracket."
            message = f"the file is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}. {hint}"
            raise refusal("syntax", message, error.lineno) from None


def _mapping(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    seen, twice = set(), {}
    for key, value in pairs:
        # Ids are read without the spaces around them.
        if key.strip() in seen:
            twice[key] = True
        seen.add(key.strip())
        mapping[key] = value
    if not twice:
        return mapping
    repeats = Repeats(mapping)
    repeats.keys_given_twice = tuple(twice)
    return repeats


def _too_deep(line: int | None = None) -> StudyError:
    return refusal("too-deep", f"the file nests deeper than the limit of {limits.NESTING}. Check its brackets.", line)


def refuse_deep_nesting(document: Any) -> None:
    """Refuse a document that nests too deeply for the checks, which recurse. Aliases nest without brackets."""
    nesting = (dict, list, tuple)
    level = [document] if isinstance(document, nesting) else []
    for _ in range(limits.NESTING):
        inner = (item.values() if isinstance(item, dict) else item for item in level)
        level = list({id(value): value for values in inner for value in values if isinstance(value, nesting)}.values())
    if level:
        raise _too_deep()


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_mapping, parse_float=str, parse_int=str, parse_constant=str)
    except RecursionError:
        raise _too_deep() from None


@dataclass
class _Open:
    """A list or a mapping whose end has not been read yet."""

    is_mapping: bool
    anchor: str | None
    items: list[Any] = field(default_factory=list)
    size: int = 1

    @property
    def awaits_key(self) -> bool:
        return self.is_mapping and len(self.items) % 2 == 0

    def closed(self, line: int) -> Any:
        """Make the list or the mapping, with the keys that << merges into it."""
        if not self.is_mapping:
            return self.items
        pairs = list(zip(self.items[::2], self.items[1::2], strict=True))
        own = _mapping((key, value) for key, value in pairs if key is not _MERGE)
        for merged in (value for key, value in pairs if key is _MERGE):
            for other in merged if isinstance(merged, list) else [merged]:
                if not isinstance(other, dict):
                    raise refusal("syntax", "<< must merge a mapping. Write <<: *NAME.", line)
                own.update({key: value for key, value in other.items() if key not in own})
        return own


def _parse_yaml(text: str) -> Any:
    try:
        documents = [document for document in _documents(yaml.parse(text, Loader)) if document is not None]
    except yaml.YAMLError as error:
        raise _syntax_error(error, text) from None
    if len(documents) > 1:
        raise refusal("syntax", "the file holds several documents, parted by ---. Keep one study in a file.")
    return documents[0] if documents else None


def _documents(events: Iterable[Any]) -> list[Any]:
    """Build the documents from the parser's events, within the limits on depth and on what aliases copy."""
    stack = [_Open(is_mapping=False, anchor=None)]
    anchors: dict[str, tuple[Any, int]] = {}
    copied = 0
    for event in events:
        line = event.start_mark.line + 1
        if (tag := getattr(event, "tag", None)) and not re.fullmatch(
            r"tag:yaml\.org,2002:(str|int|float|seq|map)", tag
        ):
            raise refusal("syntax", f"the tag {tag} has no meaning here. Put text that starts with ! in quotes.", line)
        if isinstance(event, yaml.CollectionStartEvent):
            if len(stack) > limits.NESTING:
                raise _too_deep(line)
            stack.append(_Open(isinstance(event, yaml.MappingStartEvent), event.anchor))
            continue
        if isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value in _NULLS and not stack[-1].awaits_key
            value, anchor = None if is_null else event.value, event.anchor
            size = 1 + len(event.value) // limits.BYTES_PER_VALUE
        elif isinstance(event, yaml.CollectionEndEvent):
            done = stack.pop()
            value, size, anchor = done.closed(line), done.size, done.anchor
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise refusal("syntax", f"*{event.anchor} repeats nothing above it. If it is text, quote it.", line)
            (value, size), anchor = anchors[event.anchor], None
            if (copied := copied + size) > limits.VALUES_FROM_ALIASES:
                limit = f"the limit of {limits.VALUES_FROM_ALIASES:,} values"
                raise refusal("too-large", f"the file's aliases expand past {limit}. Use fewer of them.", line)
            limits.spend(size * limits.BYTES_PER_VALUE)
        else:
            continue
        if stack[-1].awaits_key and not isinstance(value, str):
            raise refusal("syntax", "a key must be plain text. Check the brackets and colons on this line.", line)
        if anchor:
            anchors[anchor] = (value, size)
        is_merge = stack[-1].awaits_key and value == "<<" and not getattr(event, "style", None)
        stack[-1].items.append(_MERGE if is_merge else value)
        stack[-1].size += size
    return stack[0].items


def _syntax_error(error: yaml.YAMLError, text: str) -> StudyError:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        found = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, found.start()) + 1 if found else None
        return refusal("not-text", "the file holds a control character. Save it as plain text in UTF-8.", line)
    lines = text.split("\n")
    line = min(error.problem_mark.line + 1, len(lines))
    if "nesting depth" in (error.problem or ""):
        return _too_deep(line)
    if re.match(r" *\t", lines[line - 1]):
        hint = "This line is indented with a tab: use spaces."
    elif any("\u00a0" in near for near in lines[max(line - 2, 0) : line]):
        hint = "There is a no-break space here, as pasted from a document: type plain spaces."
    elif "flow" in (error.context or "") and error.context_mark:
        hint = f"Check the commas, and that the bracket on line {error.context_mark.line + 1} is closed."
    else:
        hint = "Check the indentation, and put text that holds a colon in quotes."
    return refusal("syntax", f"the file is not valid YAML at line {line}: {error.problem}. {hint}", line)
