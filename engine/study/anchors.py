"""Where a YAML text has anchors and aliases, found without parsing it.

libyaml takes a microsecond to hand over each value, and a file has room for ten million. These patterns follow its
scanner just far enough to tell a real & or * from one in a text or a comment, and pass over all else in long strides.
They need only be right about valid YAML. Their repeats are possessive, so that no text makes them backtrack far.
"""

import re
from collections.abc import Iterator

from engine.study import limits


def _run_of(*patterns: str, most: int | str = "") -> str:
    # Before Python 3.11.5, a possessive repeat loses its place unless what it repeats is atomic.
    return f"(?>{'|'.join(patterns)}){{0,{most}}}+"


_MARK = r"[&*][\w-]++"
_SINGLE_QUOTED = "'[^']*+" + _run_of("''[^']*+") + "'"
_DOUBLE_QUOTED = r'"[^"\\]*+' + _run_of(r'\\[\s\S][^"\\]*+') + '"'
_QUOTED = f"(?:{_SINGLE_QUOTED}|{_DOUBLE_QUOTED})"
# Unquoted text ends only at a colon before a space, and at a # after one.
_WITHIN_TEXT = r":(?=[^ \t\n])|(?<![ \t\n])#"

# Between brackets. A stride leads from the start of an item to the next bracket, or else to the last comma.
_STRIDE = r"""(?>(?=['"])|[^][{}'"#&*!]*+(?=[][{}])|[^][{}'"#&*!]*,|)"""
_FLOW_TOKENS = (
    "," + _STRIDE,
    _SINGLE_QUOTED,
    _DOUBLE_QUOTED,
    r"[ \t\n?:]++",
    r"""[^][{}'"#&*!]""" + _run_of("[^][{},:#]++", _WITHIN_TEXT),
    "#.*+",
    r"!(?:<[^<> \t\n]*+>|[^][{}, \t\n]*+)",
)
_NEXT_MARK_IN_FLOW = _run_of("[][{}]++" + _STRIDE, *_FLOW_TOKENS) + f"({_MARK})?"


def _brackets(*also: str, most: int | str = "") -> str:
    pattern = "(?!)"
    for _ in range(limits.NESTING):
        pattern = r"[\[{]" + _STRIDE + _run_of(*_FLOW_TOKENS, pattern, *also, most=most) + "[]}]"
    return f"(?>{pattern})"


# Outside brackets. A dash or a key opens an entry, whose text goes on over all lines that are indented further.
_COMMENTS = _run_of(r"[ \t\n]*+[#%].*+")
_GAP = _COMMENTS + r"[ \t\n]*+"
_NEXT_LINE = r"(?>[ \t\n]*\n)"  # past any blank ones
_TAG = r"![^ \t\n]*+"
_PLAIN = r"""(?![\[{'"#&*!|> \t\n]|[-?:][ \t\n])""" + _run_of(r"[^:#\n]++", _WITHIN_TEXT)
_OPENER = rf"(?:[-?:]|(?<=\n)(?:---|\.\.\.)|{_PLAIN}:|{_QUOTED}[ \t]*+:)(?=[ \t\n])"
# An entry without a character of note, up to the next one at its level.
_BARE_LINE = r"""[^\[{'"&*\n]*+"""
_BARE_ENTRY = _BARE_LINE + _run_of(r"\n(?P=indent) " + _BARE_LINE, most=20) + r"(?=\n(?P=indent)[^ \t\n#])"
_BARE_ENTRIES = f"(?={_OPENER}){_BARE_ENTRY}" + _run_of(r"\n(?P=indent)" + _BARE_ENTRY)
# In "- key: text", the group `dash` holds a space, which stands for the width of the dash.
_HEAD = rf"(?>(?:-(?= ))?(?=(?P<dash> ?))(?P<after> *+){_OPENER})[ \t]*+(?:{_TAG} ++)?"
_TEXT = rf"(?:{_PLAIN}(?!:)|[|>]).*+" + _run_of(f"{_NEXT_LINE}(?P=indent)(?P=dash)(?P=after) .*+")
_TO_A_VALUE_BELOW = rf"(?:(?=[#\n]){_GAP}(?!{_OPENER}))?"
# A long list is not tried here, since a mark at its end would have it read once more.
_VALUE = rf"{_TEXT}|{_brackets(most=1000)}|{_QUOTED}(?![ \t]*:)"
_ENTRY = f"{_HEAD}{_TO_A_VALUE_BELOW}(?:{_VALUE}|(?={_GAP}{_OPENER}))"
_ENTRIES_WITHOUT_MARKS = rf"(?>{_COMMENTS}{_NEXT_LINE}(?P<indent> *+)(?:{_BARE_ENTRIES}|{_ENTRY})){{0,1000}}"
_NEXT_IN_BLOCK = (
    f"{_ENTRIES_WITHOUT_MARKS}{_GAP}"
    f"(?:(?P<mark>{_MARK})|(?P<opener>{_OPENER})|(?P<brackets>{_brackets(_MARK)})|{_QUOTED}|{_TAG}|(?P<text>.*+))"
)
_DASHES = " *+" + _run_of("[-?:] ++")


def marks_in(text: str) -> Iterator[tuple[str, int, str]]:
    r"""Each `&name` or `*name`, its place, and an opening after which the text from there reads as it does in the file.

    The text must start and end with \n, and have no other kind of line break.

    >>> [mark for mark, _, _ in marks_in("\na: &A x *B\nb: |\n  *C\nc: ['*D', *A] # *E\n")]
    ['&A', '*A']
    """
    next_in_block, next_in_flow = re.compile(_NEXT_IN_BLOCK), re.compile(_NEXT_MARK_IN_FLOW)
    at, last_alias = 0, text.rfind("*")
    line, on_this_line, column, opening = 0, 0, 0, "? "
    while at <= last_alias and (token := next_in_block.match(text, at)):
        at = token.end()
        if token["mark"]:
            yield token["mark"], token.start("mark"), opening
        elif token["opener"]:
            before, line = line, text.rfind("\n", 0, token.start("opener")) + 1
            if (on_this_line := on_this_line + 1 if line == before else 1) > limits.NESTING:
                return
            # A key starts at its anchor or its tag.
            column = min(token.start("opener"), _end_of(_DASHES, text, line)) - line
            opening = " " * column + ("- " if token["opener"] == "-" else "? ")
        elif (brackets := token["brackets"]) and ("&" in brackets or "*" in brackets):
            found = next_in_flow.finditer(text, *token.span("brackets"))
            yield from ((mark[1], mark.start(1), "key: [") for mark in found if mark[1])
        elif token["text"]:
            if token["text"][0] in "[{'\"":  # never closed
                return
            at = _end_of(_run_of(f"{_NEXT_LINE} {{{column + 1}}}.*+"), text, at)


def _end_of(run: str, text: str, start: int) -> int:
    found = re.compile(run).match(text, start)
    return found.end() if found else start
