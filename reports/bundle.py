"""FORWARDER"""
# ruff: noqa
from reports.subject import _bundle as as_bundle
