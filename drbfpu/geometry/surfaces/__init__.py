"""The surfaces of solids, their edges, and nodes on them."""
