"""Patches and partition-of-unity weights."""
