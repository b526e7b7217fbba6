"""FORWARDER"""

# ruff: noqa
from elicitree import application
from elicitree.commands.web import serve as run
