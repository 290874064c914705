"""Domains and the nodes that fill them."""
