"""Reading and validating a study file. Everything after this works on trusted data."""
