"""Where a tree's nodes go across its levels: neighbours as close as their outlines allow, parents in the middle."""

from dataclasses import dataclass, field

Outline = list[tuple[float, float]]
# About half of what a window shows at a legible size.
_IN_SIGHT = 450


@dataclass(eq=False)
class Spot:
    breadth: float
    # How many levels it reaches down. Only one without children may take several.
    levels: int = 1
    children: list["Spot"] = field(default_factory=list)
    # How far from its middle the line from its parent arrives.
    port: float = 0
    middle: float = 0


def place(spots: list[Spot], gap: float) -> float:
    """Set the `middle` of each spot, given with parents before children, and return the breadth of the whole.

    >>> left, right = Spot(10), Spot(10)
    >>> top = Spot(10, children=[left, right])
    >>> place([top, left, right], gap=4), [spot.middle for spot in (top, left, right)]
    (24.0, [12.0, 5.0, 19.0])
    """
    outlines: dict[Spot, Outline] = {}
    for spot in reversed(spots):
        below: Outline = []
        for child in spot.children:
            outline = outlines.pop(child)
            child.middle = max(
                (end + gap - start for (_, end), (start, _) in zip(below, outline, strict=False)), default=0
            )
            for level, (start, end) in enumerate(outline):
                earlier = below[level][0] if level < len(below) else start + child.middle
                below[level : level + 1] = [(earlier, end + child.middle)]
        ports = [child.middle + child.port for child in spot.children]
        middle = _above(ports) if len(ports) > 1 else 0
        for child in spot.children:
            child.middle -= middle
        own = [(-spot.breadth / 2, spot.breadth / 2)] * spot.levels
        outlines[spot] = own + [(start - middle, end - middle) for start, end in below]
    whole = outlines[spots[0]]
    spots[0].middle = -min(start for start, _ in whole)
    for spot in spots:
        for child in spot.children:
            child.middle += spot.middle
    return spots[0].middle + max(end for _, end in whole)


def _above(ports: list[float]) -> float:
    """The middle of a node's children or, where none of them could be seen from there, the nearest one.

    >>> _above([0, 100, 300]), _above([0, 1000, 5000])
    (150.0, 1000)
    """
    middle = (ports[0] + ports[-1]) / 2
    nearest = min(ports, key=lambda port: abs(port - middle))
    return middle if abs(nearest - middle) <= _IN_SIGHT else nearest
