"""The sections of results, a file a subject. A renderer asks each for its parts, in the order that `_ORDER` gives.

To add one, put a file here. It is found by itself, and shows in every medium:

    @section("Loss curve", table="loss-curve", is_offered=lambda results: results.get("loss_curve"))
    def loss_curve(view: View) -> Iterator[Part]:
        loss = Number("At least", itemgetter("loss"), key="loss")
        frequency = Number("Frequency", itemgetter("point"), key="point")
        yield Listing("How often each loss is reached", [loss, frequency], view.results.get("loss_curve", ()))

Where media differ, a section asks its `View` which one it writes for.
"""

import pkgutil
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any, Generic, Literal

from typing_extensions import TypeVar

from engine.results import Results
from engine.study.schema import Study as StudyFile
from presentation.analysis import AnalysedFile, Analysis, RoundedAnalysis
from presentation.blocks import Listing, Part

# "report" is the PDF and the DOCX, "data" the CSV files and the workbook, and "charts" the charts' own download.
Medium = Literal["page", "report", "terminal", "data", "charts"]
AnyEdition = Analysis | RoundedAnalysis
A = TypeVar("A", bound=AnalysedFile, default=Analysis, covariant=True)
T = TypeVar("T")

# Sections that are not named stand at the star. Those of "data" go by their tables' names.
_ORDER: dict[Medium, str] = {
    # Is the risk tolerable? How likely? How bad? Over time? What drives it? What if? Can I trust it?
    "page": """cautions verdicts left_out choice focus panel_span monte_carlo ranges outcomes matrix losses timeline
        record_history drivers sequences barriers common_causes diagram layers scenarios * survival warnings panel
        leverage beliefs events""",
    "report": """panel beliefs agreement events verdicts outcomes focus ranges left_out panel_span matrix losses drivers
        sequences barriers layers common_causes monte_carlo scenarios timeline record_history * survival leverage
        warnings""",
    "terminal": """overall choice outcomes left_out panel_span monte_carlo verdicts matrix losses importance cut_sets
        sequences barriers layers variations leverage beliefs record_history timeline scenarios * events common_causes
        panel warnings""",
    "data": """outcomes events gates threats risk unassigned expected-loss loss-curves loss-drivers importance cut-sets
        sequences barriers layers reductions common-causes monte-carlo scenarios timeline record-history measures plans
        experts panel-span variations leverage * warnings""",
    "charts": """focus choice ranges panel_span losses matrix drivers sequences barriers scenarios timeline
        record_history survival leverage monte_carlo panel beliefs events *""",
}


@dataclass(frozen=True)
class View(Generic[A]):
    """An analysis, and whom it is being written for."""

    analysis: A
    medium: Medium
    seat_names: Mapping[str, str] = field(default_factory=dict)  # an expert without one goes by their code
    picked: Mapping[str, str] = field(default_factory=dict)  # in the page's pickers
    may_ask_again: bool = False  # whether the reader may act on these results: open a round, or adopt a measure
    origin: str = "run"  # what the results are called: "analysis" for a file that is analysed with no server

    @property
    def file(self) -> StudyFile:
        return self.analysis.file

    @property
    def results(self: "View[Analysis]") -> Results:
        return self.analysis.results

    @property
    def is_page(self) -> bool:
        return self.medium == "page"

    @property
    def is_report(self) -> bool:
        return self.medium == "report"

    @property
    def is_terminal(self) -> bool:
        return self.medium == "terminal"

    @property
    def is_data(self) -> bool:
        return self.medium == "data"

    @property
    def is_paper(self) -> bool:
        """Whether its charts are figures of their own, as in a report, rather than parts of cards and tables."""
        return self.medium in ("report", "charts")

    def pick(self, otherwise: T, **by_medium: T) -> T:
        """Choose what is given for this medium."""
        return by_medium.get(self.medium, otherwise)

    def say(self, **by_medium: str) -> str:
        """Choose the words for this medium, if it has any."""
        return by_medium.get(self.medium, "")


Writer = Callable[[View[Any]], Iterable[Part]]


@dataclass(frozen=True)
class Section:
    """`@section(...)` makes a section of the function that follows, with the other fields as its arguments."""

    name: str
    write: Writer
    title: str  # of its chapter in a report, which several sections may share
    question: str | None = None  # its heading on the page, if not its title; "" goes on under the one before
    anchor: str = ""  # of that heading
    only: Collection[Medium] = tuple(_ORDER)
    takes: type[AnalysedFile] = Analysis  # so the rounded edition has no section that is not written for it
    table: str = ""  # the name of the CSV file and the sheet that its listings make up
    columns: str = ""  # the keys of that table; by default those of its first listing
    more_columns: Callable[[Analysis], Iterable[str]] | None = None  # whose cells a row has under "more"
    is_offered: Callable[[Results], object] = lambda _: True  # whether the Export menu and the workbook have it


def section(title: str = "", **options: Any) -> Callable[[Writer], Section]:
    """Make a section of a function that yields parts. `Section` describes the options."""
    return lambda write: Section(write.__name__, write, title, **options)


def table(
    name: str, columns: str, **options: Any
) -> Callable[[Callable[[Any], Iterable[Mapping[str, object]]]], Section]:
    """Make a section that is only a CSV file, of a function that yields an analysis's rows, each by its keys."""

    def section_of(rows: Callable[[Any], Iterable[Mapping[str, object]]]) -> Section:
        def write(view: View[Any]) -> list[Part]:
            return [Listing("", (), rows(view.analysis), data=lambda row: row)]

        return Section(name, write, "", only=["data"], table=name, columns=columns, **options)

    return section_of


@cache
def every_section() -> list[Section]:
    modules = (import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    found = {id(one): one for module in modules for one in vars(module).values() if isinstance(one, Section)}
    return list(found.values())


def sections_of(medium: Medium, edition: type[AnalysedFile]) -> list[Section]:
    """List the sections that this medium has of an edition, in its order."""
    places = {name: place for place, name in enumerate(_ORDER[medium].split())}
    own = [one for one in every_section() if medium in one.only and issubclass(edition, one.takes)]
    if medium == "data":
        return sorted((one for one in own if one.table), key=lambda one: places.get(one.table, places["*"]))
    return sorted(own, key=lambda one: places.get(one.name, places["*"]))
