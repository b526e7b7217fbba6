"""Imports. `tracking` finds what any of them does, for its preview and for History.

`applying` previews and saves one table, and `changes` and `panel_lines` put what it does into words.
"""
