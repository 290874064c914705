"""Triangles and tetrahedra between the nodes, on which the weak form integrates."""
