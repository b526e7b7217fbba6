"""The pages that say where a figure came from. Start at `pages`. The arithmetic is that of `engine.tracing`."""
