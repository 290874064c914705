"""The report of a run of experiments: its figures, its advice, and the audit of the paper."""
