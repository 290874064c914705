"""Figures, the audit of the paper's claims, and the report page, made from a run's tables."""
