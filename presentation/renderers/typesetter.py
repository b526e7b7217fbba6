"""Calling Typst, and giving it figures to draw: in a PDF, or as PNG.

Its SVG renderer draws boxes, or panics, where one line needs several fonts. Such lines are lifted out of the SVG, and
Typst sets them over it as it sets any text.
"""

import cmath
import json
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict
from xml.etree.ElementTree import Element, register_namespace, tostring

import typst
from defusedxml.ElementTree import fromstring

from presentation.figures import Figure
from presentation.renderers.fonts import FOLDER, TEXT, Face, characters_of, faces_for, with_stand_ins
from presentation.renderers.layout import one_line

DRAWING = Path(__file__).with_name("drawing.typ")
KEPT_COMPILATIONS = 10

SVG = "http://www.w3.org/2000/svg"
register_namespace("", SVG)

PIXELS_A_UNIT = 2  # 240 to the inch on the page
AT_ONCE = 8  # all the pictures of one go are in memory together
ONE_A_PAGE = b"""
#set text(font: fonts)
#set page(width: auto, height: auto, margin: 0pt)
#for (it, width, height) in data { page(drawing(it, width * 1pt, height * 1pt)) }
"""
DEFAULT_LOOKS = {"font-size": "16", "font-weight": "400", "fill": "#000", "text-anchor": "start"}
ANCHORS = {"start": 0, "middle": 0.5, "end": 1}


# The gap before it, its words, its size, its colour and whether it is bold.
Lettering = tuple[float, str, float, str, bool]


class Line(TypedDict):
    place: tuple[float, float, float]  # x, y and degrees
    anchor: float
    spans: list[Lettering]


class Drawing(TypedDict):
    """What `drawing` in drawing.typ takes."""

    svg: str
    width: float
    lines: list[Line]


def typeset(template: bytes, data: str, faces: Sequence[Face], **options: Any) -> list[bytes]:
    """Make a PDF, or a picture of each page. The template finds the JSON as `data`, and can call `drawing`."""
    # Without the machine's other fonts, a report in the package's own is the same on every machine.
    folders = dict.fromkeys(str(face.path.parent) for face in faces)
    fonts = typst.Fonts(include_system_fonts=False, font_paths=list(folders))
    inputs = {"data": data, "fonts": json.dumps([face.family for face in faces])}
    source = DRAWING.read_bytes() + template
    try:
        # Typst's stubs want the root to be of the source's type, and know of no list of pages.
        compiled: Callable[..., bytes | list[bytes]] = typst.compile
        made = compiled(source, root=str(FOLDER), font_paths=fonts, sys_inputs=inputs, **options)
    except BaseException as error:
        # A panic in Rust is no Exception, so it would end the process and print its text, which may quote the study.
        if type(error).__name__ == "PanicException":
            raise RuntimeError("Typst panicked.") from error
        raise
    empty_cache()
    return made if isinstance(made, list) else [made]


def empty_cache() -> None:
    """Push out what Typst keeps of its latest compilations, hundreds of megabytes, since no call drops it."""
    no_fonts = typst.Fonts(include_system_fonts=False, include_embedded_fonts=False)
    for _ in range(KEPT_COMPILATIONS + 1):
        typst.compile(b"", font_paths=no_fonts, format="svg")


def numbers_in(text: str) -> list[float]:
    return [float(number) for number in text.replace(",", " ").split()]


def transformed(origin: complex, axis: complex, transform: str) -> tuple[complex, complex]:
    """Apply an SVG transform to a frame: where its origin lies, and where a step of one along its x axis leads.

    >>> transformed(0, 1, "translate(3 4) scale(2)")
    ((3+4j), 2.0)
    """
    for name, arguments in re.findall(r"(\w+)\(([^)]*)\)", transform):
        match name, numbers_in(arguments):
            case "translate", [x, y]:
                origin += axis * complex(x, y)
            case "scale", [factor]:
                axis *= factor
            case "rotate", [degrees]:
                axis *= cmath.rect(1, math.radians(degrees))
            case _:
                raise ValueError(f"A figure's text cannot be placed under the transform {name}({arguments}).")
    return origin, axis


def spans_in(text: Element, inherited: Mapping[str, str], scale: float) -> Iterator[Lettering]:
    looks = {**inherited, **text.attrib}
    style = float(looks["font-size"]) * scale, looks["fill"], looks["font-weight"] not in ("400", "normal")
    yield float(text.get("dx", 0)) * scale, one_line(text.text or ""), *style
    for child in text:
        yield from spans_in(child, looks, scale)
        yield 0, one_line(child.tail or ""), *style


def lift_lines(parent: Element, inherited: Mapping[str, str], frames: str, lines: list[Line]) -> None:
    """Move each line of text that Inter alone cannot set from the SVG to `lines`."""
    inherited = {**inherited, **parent.attrib}
    for element in list(parent):
        element.attrib.pop("font-family", None)
        transform = frames + element.get("transform", "")
        if element.tag != f"{{{SVG}}}text":
            if len(element):
                lift_lines(element, inherited, transform, lines)
        elif characters_of(TEXT).issuperset("".join(element.itertext())):
            # The renderer would drop a space at the edge of a tspan.
            element.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
        else:
            parent.remove(element)
            place, axis = transformed(0, 1, f"{transform}translate({element.get('x', 0)} {element.get('y', 0)})")
            lines.append(
                {
                    "place": (place.real, place.imag, math.degrees(cmath.phase(axis))),
                    "anchor": ANCHORS[element.get("text-anchor", inherited["text-anchor"])],
                    "spans": list(spans_in(element, inherited, abs(axis))),
                }
            )


def drawing_of(figure: Figure) -> Drawing:
    root = fromstring(one_line(figure.svg))
    left, top, width, _ = numbers_in(root.get("viewBox", f"0 0 {figure.width} {figure.height}"))
    root.set("font-family", TEXT.family)
    lines: list[Line] = []
    lift_lines(root, DEFAULT_LOOKS, f"translate({-left} {-top})", lines)
    # These are never drawn, so they need no font.
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag not in (f"{{{SVG}}}title", f"{{{SVG}}}desc")]
    return {"svg": tostring(root, encoding="unicode"), "width": width, "lines": lines}


def as_pngs(figures: Sequence[Figure]) -> list[bytes]:
    pages = [(drawing_of(figure), figure.width, figure.height) for figure in figures]
    faces = faces_for(span[1] for drawing, _, _ in pages for line in drawing["lines"] for span in line["spans"])
    pngs = []
    for start in range(0, len(pages), AT_ONCE):
        batch = with_stand_ins(json.dumps(pages[start : start + AT_ONCE], ensure_ascii=False), faces)
        pngs += typeset(ONE_A_PAGE, batch, faces, format="png", ppi=72 * PIXELS_A_UNIT)
    return pngs
