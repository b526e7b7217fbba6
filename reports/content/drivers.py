"""FORWARDER"""

# ruff: noqa
from presentation.sections.drivers import explained_ids
