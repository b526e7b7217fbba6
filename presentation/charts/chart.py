"""What a drawing consists of, and the block in which a section yields one."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.study.parts import Element
from presentation.charts.axes import Ruler
from presentation.charts.marks import Key, Label, Mark
from presentation.charts.matrix import Matrix


@dataclass(frozen=True)
class Plot:
    """A drawing with two axes."""

    description: str  # for those who cannot see it
    across: Ruler
    up: Ruler
    marks: Sequence[Mark]
    legend: Sequence[Key] = ()
    remark: str = ""  # for the caption
    is_over_time: bool = False  # then its heights are values to read, and its limits lie
    labels: Sequence[Label] = ()


@dataclass(frozen=True)
class Strips:
    """A drawing with a strip of marks for each row of a table, on one axis."""

    across: Ruler
    rows: Sequence[Sequence[Mark]]
    legend: Sequence[Key] = ()
    remark: str = ""  # for the caption
    are_bars: bool = False  # then a strip is as thin as a bar, and the page shows no axis
    full_bar: float = 100  # the length that fills a cell on the page, where no axis needs a round end


@dataclass(frozen=True)
class Row:
    """The words that paper sets beside a strip."""

    subject: Element | str
    cells: Sequence[str]
    note: str = ""


@dataclass(frozen=True)
class Chart:
    name: str  # of its file, without an extension
    caption: str
    drawing: Plot | Strips | Matrix
    # For strips: the heads of the rows' cells, a row for each strip, and how many more are left out.
    heads: Sequence[str] = ()
    rows: Sequence[Row] = ()
    hidden: int = 0
