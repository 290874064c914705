"""Curves, where they meet, and nodes along them."""
