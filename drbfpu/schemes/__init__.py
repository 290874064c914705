"""Discretisations of a problem, behind one interface."""
