"""docs/validation.md shows what the engine computes.

A comment above each table names its study and, for each column headed Elicitree, a path in the results. `{}` stands
for the row's first cell.
"""

import re
from decimal import Decimal

import pytest

from tests.engine.worked_cases import ROOT, figures_of

PAGE = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
TABLES = re.findall(r"<!-- (\S+): (.+) -->\n\n((?:\|.*\n)+)", PAGE)


def test_every_table_of_figures_names_its_source():
    assert len(TABLES) == len(re.findall(r"^.*\| Elicitree \|$", PAGE, re.MULTILINE)) > 0


@pytest.mark.parametrize(("study", "paths", "table"), TABLES, ids=[study for study, _, _ in TABLES])
def test_figures_are_true_to_their_last_digit(study, paths, table):
    header, _, *rows = ([cell.strip(" `") for cell in line.strip("|").split("|")] for line in table.splitlines())
    for row in rows:
        shown = [Decimal(cell) for title, cell in zip(header, row, strict=True) if title == "Elicitree"]
        for path, figure in zip(paths.split(), shown, strict=True):
            assert Decimal(figures_of(study)[path.format(row[0])]).quantize(figure) == figure, (row[0], path)
