"""FORWARDER"""

# ruff: noqa
from reports.subject import file_of
from tests.jobs.steps import make_file as execute
