"""Formulas and differential operators written as text."""
