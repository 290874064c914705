"""The stages of the workflow. Each module has a `run` that yields a named record a case."""
