"""Figures as Typst draws them: in a PDF, or as PNG."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from xml.etree.ElementTree import Element, register_namespace, tostring

import typst
from defusedxml.ElementTree import fromstring

from reports.document import Figure
from reports.fonts import TEXT, Face, characters_of, faces_for, font_book, needs_glyph
from reports.layout import UNPRINTABLE, printable

SVG = "http://www.w3.org/2000/svg"
register_namespace("", SVG)

PIXELS_A_UNIT = 2  # 240 to the inch on the page
AT_ONCE = 16  # all the pictures of one go are in memory together
ONE_A_PAGE = b"""
#for (svg, width, height) in json(bytes(sys.inputs.figures)) {
  page(width: width * 1pt, height: height * 1pt, margin: 0pt, image(bytes(svg), format: "svg", width: 100%))
}
"""


def parsed(figure: Figure) -> Element:
    root: Element = fromstring(UNPRINTABLE.sub("\ufffd", figure.svg).replace("\x0b", " ").replace("\x0c", " "))
    return root


def words_in(drawing: Element) -> Iterator[str]:
    return (printable("".join(text.itertext())) for text in drawing.iter(f"{{{SVG}}}text"))


def runs_by_font(text: str, faces: Sequence[Face]) -> Iterator[Element]:
    families = []
    face = TEXT
    for character in text:
        if needs_glyph(character):
            face = next(one for one in faces if character in characters_of(one))
        elif character == " " and character not in characters_of(face):
            face = TEXT
        families.append(face.family)
    for family, run in groupby(zip(families, text, strict=True), key=lambda pair: pair[0]):
        span = Element(f"{{{SVG}}}tspan", {"font-family": f"'{family}'"})
        span.text = "".join(character for _, character in run)
        yield span


def in_fonts(drawing: Element, faces: Sequence[Face]) -> str:
    """With a font named for each character: the SVG renderer's own search draws boxes where a line mixes scripts."""
    for element in drawing.iter():
        element.attrib.pop("font-family", None)
    drawing.set("font-family", TEXT.family)
    for text in list(drawing.iter(f"{{{SVG}}}text")):
        if characters_of(TEXT).issuperset("".join(text.itertext())):
            continue
        for element in [text, *text.iter(f"{{{SVG}}}tspan")]:
            children = list(runs_by_font(printable(element.text or ""), faces))
            for child in element:
                children += [child, *runs_by_font(printable(child.tail or ""), faces)]
                child.tail = None
            element.text, element[:] = None, children
    return tostring(drawing, encoding="unicode")


def as_pngs(figures: Sequence[Figure]) -> list[bytes]:
    drawings = [parsed(figure) for figure in figures]
    faces = faces_for(words for drawing in drawings for words in words_in(drawing))
    pages = [(in_fonts(one, faces), figure.width, figure.height) for one, figure in zip(drawings, figures, strict=True)]
    fonts = font_book(faces)
    pictures: list[bytes] = []
    for start in range(0, len(pages), AT_ONCE):
        inputs = {"figures": json.dumps(pages[start : start + AT_ONCE])}
        made = typst.compile(ONE_A_PAGE, font_paths=fonts, format="png", ppi=72 * PIXELS_A_UNIT, sys_inputs=inputs)
        pictures += made if isinstance(made, list) else [made]
    return pictures


def as_png(figure: Figure) -> bytes:
    return as_pngs([figure])[0]
