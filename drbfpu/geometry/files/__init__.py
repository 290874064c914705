"""Readers of surface and mesh files."""
