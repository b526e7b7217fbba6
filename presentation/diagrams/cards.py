"""The box of an element: its label, its id, its result and what else there is to say of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from engine.notation import counted
from engine.results import figures_of
from engine.results.verdicts import thresholds_of
from presentation import svg
from presentation.deciding import lead_of, usual_figure
from presentation.diagrams.scene import Scene
from presentation.lettering import directed, runs_leftwards, width_of, wrap
from presentation.svg import Block, tag
from presentation.words import OFF_THE_MATRIX, figure_of

# The widths of boxes.
BOX, OUTCOME_BOX = 146, 200
_PADDING = 6
_LEADING = 1.3
_BETWEEN = 7
_BADGE_GREY = "#e9eef0"
_INSET, _MOST_INSETS = 4, 3
# The class and the outline of a candidate.
CANDIDATE = "candidate"
DASHED: dict[str, str | float] = {"stroke": svg.ACCENT, "stroke_dasharray": "6 3"}


@dataclass(frozen=True)
class Words:
    text: str
    size: float = 10
    colour: str = svg.QUIET
    bold: bool = False
    # The colour of a badge behind them.
    ground: str | None = None

    @property
    def width(self) -> float:
        return width_of(self.text, self.size, self.bold)


# An id and a figure share a line if they fit.
Row = Words | tuple[Words, Words]

_VERDICTS = {
    "acceptable": Words("Acceptable", 10, svg.ACCENT, True, svg.ACCENT_PALE),
    "tolerable": Words("Tolerable", 10, svg.AMBER, True, svg.AMBER_PALE),
    "intolerable": Words("Intolerable", 10, svg.RED, True, svg.RED_PALE),
}


def lack(words: str) -> Words:
    """Word a badge for what a draft still needs."""
    return Words(words, 10, svg.AMBER, False, svg.AMBER_PALE)


def reference(words: str) -> Words:
    """Word a note on where a drawing on paper goes on."""
    return Words(words, 10, svg.INK, True)


def card(
    scene: Scene,
    name: str,
    width: float,
    *,
    notes: Sequence[Words] = (),
    height: float = 0,
    leading: bool = False,
    counts_uses: bool = True,
    in_lane: bool = False,
    is_proposed: bool = False,
) -> Block:
    """Draw the box of an element. A `leading` one is what its sheet is about.

    What measures would put there is set into the box, apart from the barriers that follow it `in_lane`. A candidate is
    dashed, and so is one of today's elements in a place where it only `is_proposed`.
    """
    element = scene.file.elements.get(name)
    if element is None:
        return placeholder([Words(name, 12, svg.INK), lack("Not defined"), *notes], width, height)
    is_selected, lit = name == scene.view.selected, name in scene.lit
    is_gate = name in scene.inputs
    rows = [Words(scene.label_of(element), 12, svg.INK, leading), *_details(scene, name, width - 2 * _PADDING)]
    if counts_uses and scene.uses[name] > 1:
        rows.append(Words(f"Repeated ×{scene.uses[name]:,}", 10, "#3d4c53", False, _BADGE_GREY))
    if cause := scene.file.cause_of.get(name):
        rows.append(Words(f"Common cause {cause.id}", 10, svg.INK, True, _BADGE_GREY))
    if mark := scene.schedule_marks.get(name):
        rows.append(Words(mark, 10, svg.INK, False, _BADGE_GREY))
    if name in scene.file.conditions:
        rows.append(Words("Condition", 10, svg.INK, False, _BADGE_GREY))
    if is_candidate := is_proposed or name in scene.file.candidates:
        rows.insert(0, Words("Candidate", 10, svg.ACCENT, True))
    insets = _insets(scene, name, width - 2 * _INSET, with_barriers=not in_lane)
    below = insets.height and insets.height + _INSET
    lettering, height = _lettered([*rows, *notes], width, height - below)
    lettering, height = lettering + (insets.at(_INSET, height) if below else ""), height + below
    fill = svg.ACCENT_PALE if lit else svg.GROUND if is_gate and not leading and not is_candidate else svg.PAPER
    look: dict[str, str | float] = {"stroke": svg.ACCENT if lit or leading or is_selected else svg.WIRE}
    look |= DASHED if is_candidate else {}
    markup = _box(width, height, fill=fill, stroke_width=2 if lit or is_selected else 1, **look) + lettering
    classes = "node" + " lit" * lit + " leading" * leading + f" {CANDIDATE}" * is_candidate
    return _node(scene, name, Block(markup, width, height, height / 2), classes)


def _insets(scene: Scene, name: str, width: float, *, with_barriers: bool) -> Block:
    """Draw the candidates that would guard or replace an element, as small dashed boxes."""
    proposed = [one for one in scene.proposed.get(name, ()) if with_barriers or not one.is_barrier]
    boxes = []
    for one in proposed[:_MOST_INSETS]:
        title = Words(f"Candidate {'barrier' if one.is_barrier else 'instead'}", 10, svg.ACCENT, True)
        lettering, height = _lettered([title, Words(scene.label_of(scene.file.elements[one.name]))], width, 0, 3)
        frame = tag("rect", width=width, height=height, rx=4, fill=svg.PAPER, **DASHED)
        boxes.append(Block(tag("g", frame + lettering, class_=CANDIDATE, data_candidate=one.name), width, height))
    if rest := len(proposed[_MOST_INSETS:]):
        boxes.append(caption(Words(f"+ {counted(rest, 'candidate')}"), width))
    return svg.stacked(boxes, _INSET)


def earlier(scene: Scene, name: str, width: float, notes: Sequence[Words], height: float) -> Block:
    """Draw an element's state one step earlier. Its figure would be that of the present, so it has none."""
    element = scene.file.elements.get(name)
    rows = [
        Words(scene.label_of(element) if element else name, 12, svg.INK),
        *([] if element else [lack("Not defined")]),
    ]
    box = placeholder([*rows, Words("One step earlier", 10, svg.ACCENT, True, svg.ACCENT_PALE), *notes], width, height)
    href = scene.link(element) if scene.link and element else None
    return replace(box, markup=tag("a" if href else "g", box.markup, href=href, data_previous=name))


def heading(scene: Scene, name: str, width: float) -> Block:
    """Draw an element as a title: its label on the left, and its id and result on the right."""
    title = Words(scene.label_of(scene.file.elements[name]), 12, svg.INK, bold=True)
    rows = list(_details(scene, name, 0.6 * width))
    needed = [sum(part.width for part in row) + _BETWEEN if isinstance(row, tuple) else row.width for row in rows]
    side = min(max(needed, default=0), 0.6 * width) + 2 * _PADDING + 1
    label = caption(title, width - side - 4)
    details, height = _lettered(rows, side, label.height + 8, padding=4)
    markup = label.at(4, (height - label.height) / 2) + svg.moved(details, width - side, 0)
    return _node(
        scene, name, Block(_box(width, height, fill="none", pointer_events="all") + markup, width, height), "node"
    )


def _node(scene: Scene, name: str, block: Block, classes: str) -> Block:
    """Make a block stand for an element: a link to it, with a ring if it is chosen."""
    markup = block.markup
    if name == scene.view.focus:
        size = {"width": block.width + 6, "height": block.height + 6, "stroke_width": 3}
        markup += tag("rect", class_="ring", x=-3, y=-3, rx=8, fill="none", stroke=svg.ACCENT_MID, **size)
    href = scene.link(scene.file.elements[name]) if scene.link else None
    current = "true" if name == scene.view.selected else None
    marks = {"class_": classes, "data_id": name, "aria_current": current}
    return replace(block, markup=tag("a" if href else "g", markup, href=href, **marks))


def placeholder(rows: Sequence[Words], width: float, height: float = 0) -> Block:
    """Draw a dashed box for what is not there, or not shown."""
    lettering, height = _lettered(rows, width, height)
    box = _box(width, height, fill=svg.PAPER, stroke=svg.WIRE, stroke_dasharray="4 3")
    return Block(tag("g", box + lettering, class_="node"), width, height, height / 2)


def caption(words: Words, width: float) -> Block:
    """Set text with no box, from the left."""
    lines, step = _lines(words, width), words.size * _LEADING
    markup = "".join(
        svg.text(line, 0, (row + 0.5) * step, words.size, words.colour, bold=words.bold, anchor="start")
        for row, line in enumerate(lines)
    )
    return Block(markup, width, len(lines) * step)


def button(scene: Scene, markup: str, label: str, **action: str | float) -> str:
    """Make markup something to press, with its `action` in the data attributes that diagram.js reads."""
    if scene.link is None:
        return markup
    data = {f"data_{key}": value for key, value in action.items()}
    return tag("g", tag("title", svg.escaped(label)) + markup, role="button", tabindex="0", aria_label=label, **data)


def more(scene: Scene, key: str, shown: int, hidden: int, what: str, width: float) -> Block:
    """Draw the box that stands for the rest of a long list."""
    words = counted(hidden, f"more {what}")
    box = placeholder([Words(words, 12, svg.ACCENT)], width)
    return replace(
        box, markup=button(scene, box.markup, f"Show some of {words}", fold=key, show=shown + 48, more=hidden)
    )


def first_cards(
    scene: Scene, key: str, names: Sequence[str], what: str, width: float, folds: dict[str, int]
) -> list[Block]:
    """Draw the cards of the first of a long list and of the chosen element, and then a box for the rest."""
    count = folds.get(key) or scene.first_shown(len(names))
    shown = [name for position, name in enumerate(names) if position < count or name == scene.view.focus]
    boxes = [card(scene, name, width) for name in shown]
    if hidden := len(names) - len(shown):
        boxes.append(more(scene, key, count, hidden, what, width))
    return boxes


def _details(scene: Scene, name: str, room: float) -> Iterator[Row]:
    """Yield an element's id, its figure and its verdict."""
    element, result = scene.file.elements[name], scene.by_id.get(name)
    rows = [Words(name)] if element.name != name else []
    notes = []
    if result and scene.results:
        lead = lead_of(scene.file, scene.results, name, result)
        value = figure_of(result, lead.value, thresholds_of(scene.file, name))
        if scale := scene.scales_in_sums.get(name):
            notes.append(Words(f"=\u00a0{figure_of(result, lead.value * scale.factor)} {scale.unit}"))
        # The diagram's note names the usual figure.
        if lead.value != figures_of(result)[usual_figure(scene.file, scene.results, name)]:
            notes.append(Words(lead.name))
        unit = result.get("unit") or ""
        if width_of(unit, 11, bold=True) <= room:
            unit = unit.replace(" ", "\u00a0")
        rows.append(Words(f"{value} {unit}".strip(), 11, svg.ACCENT, bold=True))
    if len(rows) == 2 and rows[0].width + _BETWEEN + rows[1].width <= room and not runs_leftwards(name):
        yield rows[0], rows[1]
    else:
        yield from rows
    yield from notes
    if scene.results and (verdict := scene.results["judged"].get(name)):
        yield _VERDICTS[verdict]
    elif scene.results and name in scene.results["judged"] and name in scene.half_judged:
        yield Words(OFF_THE_MATRIX)


def _box(width: float, height: float, **look: str | float) -> str:
    return tag("rect", class_="box", width=width, height=height, rx=5, **look)


def _lines(words: Words, room: float) -> list[str]:
    return directed(wrap(words.text, room, words.size, words.bold), words.text)


def _lettered(rows: Sequence[Row], width: float, least: float, padding: float = _PADDING) -> tuple[str, float]:
    """Set centred lines, and give the height of a box around them."""
    parts, y, middle = [], 0.0, width / 2
    for row in rows:
        if isinstance(row, tuple):
            name, value = row
            step = value.size * _LEADING + 1
            look: dict[str, str | float] = {"font_size": value.size, "fill": value.colour, "font_weight": "600"}
            both = f"{svg.escaped(name.text)} " + tag("tspan", svg.escaped(value.text), dx=_BETWEEN - 4, **look)
            place = {"x": middle, "y": y + step / 2 + 0.35 * value.size}
            parts.append(tag("text", both, font_size=name.size, fill=name.colour, text_anchor="middle", **place))
            y += step
            continue
        lines, step = _lines(row, width - 2 * _PADDING), row.size * _LEADING
        if row.ground:
            wide = min(row.width + 8, width - 6)
            shape = {"width": wide, "height": len(lines) * step + 2, "rx": 7}
            parts.append(tag("rect", x=middle - wide / 2, y=y + 2, fill=row.ground, **shape))
            y += 3
        for line in lines:
            parts.append(svg.text(line, middle, y + step / 2, row.size, row.colour, bold=row.bold))
            y += step
        y += 1 if row.ground else 0
    height = max(round(y + 2 * padding), least)
    return svg.moved(" ".join(parts), 0, (height - y) / 2), height
