"""Which font sets which character. The machine's fonts are opened only for what the package's own lack."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import typst
from fontTools.ttLib import TTFont, TTLibError

from engine.study.problems import Problem, StudyError

FOLDER = Path(__file__).with_name("typefaces")
SCRIPTS_OF_EAST_ASIA = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "BOPOMOFO", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH")
MOST_NAMED = 12
MARK = "\ufffd"
PRIVATE_USE = re.compile("[\ue000-\uf8ff\U000f0000-\U0010ffff]")
# Word keeps a character of Symbol or Wingdings as U+F000 plus its number, and pasting loses the font. These are its
# usual bullets and arrows. The others are not guessed: U+F06D, for one, is a micro sign or a bullet.
FROM_WORD = {
    "\uf0b7": "•",
    "\uf0a7": "▪",
    "\uf076": "❖",
    "\uf0d8": "➢",
    "\uf0fc": "✓",
    "\uf0e0": "→",
    "\uf0df": "←",
}


@dataclass(frozen=True)
class Face:
    family: str
    path: Path
    index: int = 0


TEXT = Face("Inter", FOLDER / "Inter-Regular.otf")
STRONG = Face("Inter", FOLDER / "Inter-SemiBold.otf")
SYMBOLS = Face("DejaVu Sans", FOLDER / "DejaVuSans.ttf")


@cache
def characters_of(face: Face) -> frozenset[str]:
    """Read which characters a face has, leaving out those for private use, where each font has signs of its own."""
    try:
        with TTFont(face.path, fontNumber=face.index, lazy=True) as font:
            return frozenset(PRIVATE_USE.sub("", "".join(map(chr, font.getBestCmap() or ()))))
    except (OSError, TTLibError, KeyError):  # somebody else's broken font is no reason to fail
        return frozenset()


@cache
def widths_of(face: Face) -> dict[str, float]:
    """Read the width of each character, in ems."""
    with TTFont(face.path, lazy=True) as font:
        metrics, em = font["hmtx"], font["head"].unitsPerEm
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def needs_glyph(character: str) -> bool:
    """Tell whether it is drawn. Spaces, joiners, marks of direction and variation selectors are not."""
    is_selector = "VARIATION SELECTOR" in unicodedata.name(character, "")
    return not (character.isspace() or is_selector or unicodedata.category(character) == "Cf")


def without_private_use(text: str) -> str:
    r"""Replace each character that only the writer's own font could show.

    >>> without_private_use("\uf0b7 10 \uf06dm")
    '• 10 �m'
    """
    return PRIVATE_USE.sub(lambda found: FROM_WORD.get(found[0], MARK), text)


def stand_in(character: str) -> str | None:
    """Choose what to set for a character that no font has. For a letter of another script, nothing will do.

    >>> stand_in("𝑥"), stand_in("🛢"), stand_in("क")
    ('x', '�', None)
    """
    plain = unicodedata.normalize("NFKC", character)
    if character.isalnum() and plain.isalnum() and characters_of(TEXT).issuperset(plain):
        return plain
    return None if unicodedata.category(character).startswith("L") else MARK


def with_stand_ins(text: str, faces: Iterable[Face]) -> str:
    """Replace each character that these faces lack. If the text is JSON, it stays valid."""
    text = without_private_use(text)
    return text.translate({ord(one): stand_in(one) or MARK for one in lacking_in(faces, text)})


def lacking_in(faces: Iterable[Face], text: str) -> set[str]:
    return set(filter(needs_glyph, set(text))).difference(*map(characters_of, faces))


def suggestion(character: str) -> tuple[str, str]:
    """Name a family that is likely to have the character, and its Debian package.

    >>> suggestion("क")
    ('Noto Sans Devanagari', 'fonts-noto-core')
    """
    name, category = unicodedata.name(character, ""), unicodedata.category(character)
    if name.startswith(SCRIPTS_OF_EAST_ASIA) or "\u3000" <= character <= "\u33ff":
        return "Noto Sans CJK", "fonts-noto-cjk"
    if "\U0001f000" <= character <= "\U0001faff" or "\u2600" <= character <= "\u27bf":
        return "Noto Color Emoji", "fonts-noto-color-emoji"
    if name and category[0] in "LM":
        return f"Noto Sans {name.split()[0].title()}", "fonts-noto-core"
    return "Noto Sans Symbols", "fonts-noto-core"


def installed_faces() -> list[Face]:
    """Find the plainest face of each family, afresh, so that a font which has just been installed is found."""
    found = typst.Fonts(include_embedded_fonts=False).fonts()
    found.sort(key=lambda font: (font.style != "normal", abs(font.weight - 400), abs(font.stretch - 1), font.path))
    faces: dict[str, Face] = {}
    for font in found:
        # A last-resort font claims every character, and draws a box for it.
        if font.path and "lastresort" not in font.family.lower().replace(" ", ""):
            faces.setdefault(font.family, Face(font.family, Path(font.path), font.index))
    return list(faces.values())


def faces_for(texts: Iterable[str]) -> list[Face]:
    """Choose the faces that these texts need, in the order in which to try them. Raises MissingFont."""
    faces = [TEXT, SYMBOLS]
    lacking = lacking_in(faces, without_private_use("".join(texts)))
    if not lacking:
        return faces
    likely = tuple({suggestion(character)[0] for character in lacking})
    # The same ideograph is drawn differently in Japan, Korea and China.
    scripts = {unicodedata.name(character, "").split(" ")[0] for character in lacking}
    region = " JP" if scripts & {"HIRAGANA", "KATAKANA"} else " KR" if "HANGUL" in scripts else " SC"

    def rank(face: Face) -> tuple[bool, bool, bool, str]:
        name = face.family
        return not name.startswith(likely), not name.endswith(region), "Sans" not in name, name

    for face in sorted(installed_faces(), key=rank):
        if found := lacking & characters_of(face):
            faces.append(face)
            lacking -= found
        if not lacking:
            return faces
    if letters := sorted(one for one in lacking if not stand_in(one)):
        raise MissingFont(letters)
    return faces


class MissingFont(StudyError):
    """No font has these letters. There is a problem for each font that should be installed."""

    def __init__(self, letters: list[str], machine: str = "the server") -> None:
        by_font: dict[tuple[str, str], list[str]] = {}
        for letter in letters:
            by_font.setdefault(suggestion(letter), []).append(letter)
        problems = []
        for (family, package), group in by_font.items():
            named = ", ".join(f"{one} (U+{ord(one):04X})" for one in group[:MOST_NAMED])
            more = f" and {len(group) - MOST_NAMED:,} more" if len(group) > MOST_NAMED else ""
            message = (
                f"No font on {machine} has {named}{more}. Install one that does, such as {family} "
                f"(on Debian, the package {package}), or reword the text and analyse the study again."
            )
            problems.append(Problem("missing-font", "report", message))
        super().__init__(problems)
        self.letters = letters
