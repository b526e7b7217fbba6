"""FORWARDER"""
# ruff: noqa
from presentation.report.contents import document_of
