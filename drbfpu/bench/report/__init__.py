"""One report system for all runs. Only `paper/` knows what was measured."""
