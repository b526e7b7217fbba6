"""The symbols of a fault tree. Each starts at the origin and runs down from it or, `sideways`, to the left."""

from dataclasses import dataclass

from engine.study.gates import Gate
from presentation import svg
from presentation.lettering import width_of
from presentation.svg import tag

_OR = "M-18 34Q0 24 18 34Q19 11 0 0Q-19 11-18 34Z"
EVENT_LENGTH = 18
TRANSFER_LENGTH = 24


@dataclass(frozen=True)
class GateSymbol:
    outline: str
    words: str  # which may hold the gate's {k}, and the {count} of its inputs
    # How far along it the words stand, and their size: upright, and sideways.
    middles: tuple[float, float] = (19, 17)
    sizes: tuple[float, float] = (9, 9)
    dashes: str | None = None


GATE_SYMBOLS = {
    "and": GateSymbol("M-17 32V17a17 17 0 0 1 34 0V32Z", "AND", middles=(18, 18)),
    "or": GateSymbol(_OR, "OR"),
    "atleast": GateSymbol(_OR, "{k}/{count}"),
    "xor": GateSymbol(f"{_OR}M-18 38Q0 28 18 38Q0 28-18 38", "XOR", sizes=(9, 7.5)),
    "noisy-or": GateSymbol(_OR, "OR", dashes="3 2"),
    "not": GateSymbol("M0 7L21 36H-21ZM0 0a3.5 3.5 0 0 0 0 7a3.5 3.5 0 0 0 0-7", "NOT", (29, 25), (7.5, 7.5)),
}


def _shape(outline: str, sideways: bool, fill: str = svg.PAPER) -> str:
    turn = "rotate(90)" if sideways else None
    return tag(
        "path", d=outline, transform=turn, fill=fill, stroke=svg.ACCENT, stroke_width=1.4, stroke_linejoin="round"
    )


def along(distance: float, sideways: bool) -> tuple[float, float]:
    return (-distance, 0) if sideways else (0, distance)


def gate_symbol(gate: Gate, sideways: bool, lit: bool) -> tuple[str, float]:
    """Draw a gate's symbol, and give its length. A type that has none, or words too long for it, get a labelled box."""
    fill, ink = (svg.ACCENT, svg.PAPER) if lit else (svg.ACCENT_PALE, svg.ACCENT)
    if gate.type == "table":
        return tag("g", _table(sideways, fill, ink), class_="gate", data_type=gate.type), 30
    symbol = GATE_SYMBOLS.get(gate.type, GateSymbol("", ""))
    words = symbol.words.format(k=gate.k or "?", count=len(gate.inputs)) or gate.type.upper() or "?"
    size = symbol.sizes[sideways]
    width = width_of(words, size, bold=True)
    if symbol.outline and width <= 28:
        length, middle, shape = 38.0, symbol.middles[sideways], _shape(symbol.outline, sideways, fill)
    else:
        length = width + 10 if sideways else 24
        middle, half = round(length / 2), 12 if sideways else width / 2 + 5
        shape = _shape(f"M{-half:.0f} 0H{half:.0f}V{length:.0f}H{-half:.0f}Z", sideways, fill)
    label = svg.text(words, *along(middle, sideways), size, ink, bold=True)
    return tag("g", shape + label, class_="gate", data_type=gate.type, stroke_dasharray=symbol.dashes), length


def _table(sideways: bool, fill: str, ink: str) -> str:
    """Draw a small grid, which is upright either way."""
    frame = tag("rect", x=-15, y=-15, width=30, height=30, rx=2, fill=fill, stroke=svg.ACCENT, stroke_width=1.4)
    rules = tag("path", d="M-15-7.5H15M-15 0H15M-15 7.5H15M5-15V15", stroke=ink, stroke_width=1)
    return svg.moved(frame + rules, *along(15, sideways))


def basic_event(sideways: bool, lit: bool) -> str:
    return _shape("M0 0a9 9 0 0 0 0 18a9 9 0 0 0 0-18Z", sideways, svg.ACCENT if lit else svg.PAPER)


def earlier_state(sideways: bool) -> str:
    """Draw a clock."""
    hands = tag("path", d="M0-5V0H-4", fill="none", stroke=svg.ACCENT, stroke_width=1.4)
    return basic_event(sideways, lit=False) + svg.moved(hands, *along(EVENT_LENGTH / 2, sideways))


def undeveloped(sideways: bool) -> str:
    return _shape("M0 0L13 9L0 18L-13 9Z", sideways)


def house(sideways: bool) -> str:
    return _shape("M0 0L10 7V18H-10V7Z", sideways)


def transfer(sideways: bool, *, unfolds: bool = False) -> str:
    """Draw the triangle that says that the tree goes on, but not here."""
    plus = _shape("M-4 16H4M0 12V20", sideways) if unfolds else ""
    return tag("g", _shape("M0 0L15 24H-15Z", sideways) + plus, class_="transfer")


def small_transfer(sideways: bool) -> str:
    """Draw a triangle as long as an event's circle, so that the two can stand in one stack."""
    return tag("g", _shape(f"M0 0L11 {EVENT_LENGTH}H-11Z", sideways), class_="transfer")


def negation(x: float, y: float) -> str:
    return tag("circle", class_="negation", cx=x, cy=y, r=4, fill=svg.PAPER, stroke=svg.INK, stroke_width=1.4)


def fold_sign(x: float, y: float) -> str:
    reach = tag("rect", x=-12, y=-12, width=24, height=24, fill="none", pointer_events="all")
    square = tag("rect", x=-6, y=-6, width=12, height=12, rx=3, fill=svg.PAPER, stroke=svg.WIRE)
    return svg.moved(reach + square + tag("path", d="M-3 0H3", stroke=svg.QUIET, stroke_width=1.4), x, y)
