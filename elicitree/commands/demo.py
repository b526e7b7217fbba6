"""FORWARDER"""

# ruff: noqa
from elicitree import application
from elicitree.commands.web import demo as run
