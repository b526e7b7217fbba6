"""FORWARDER"""

# ruff: noqa
from presentation.sections.rounded import WHAT_IT_IS, WITHHELD, Row
from studies.results_page import ResultsPage as rounded_page
