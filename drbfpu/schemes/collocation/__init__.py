"""The equation and the conditions, imposed at the nodes."""
