"""Clouds of nodes: their generation, and the checks of users' own."""
