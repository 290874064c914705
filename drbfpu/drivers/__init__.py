"""From a scheme to a solution."""
