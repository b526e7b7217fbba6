"""The Measures tab: saying what could be done, what the latest run made of it, and adopting it."""
