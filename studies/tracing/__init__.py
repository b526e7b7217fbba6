"""The pages that say where a figure came from. Their arithmetic is that of `engine.tracing`."""
