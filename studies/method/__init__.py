"""The Method tab. `forms` has its main choices and presets, and each page under it has a module for its form."""
