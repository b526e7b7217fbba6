"""The Measures tab: saying what could be done, what the latest run made of it, and adopting it.

Start at `views`. `forms` has the form of a measure, which holds one of `change_forms` for each of its changes.
"""
