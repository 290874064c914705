"""Domains: simple shapes, surfaces from files, and their combinations."""
