"""The compiled solve on one patch, shared by all methods."""
