"""Write the STL file and the node file that the examples read, into the current folder."""

import numpy as np
import trimesh

trimesh.creation.annulus(r_min=10, r_max=20, height=15, sections=96).export("bushing.stl")

# Rings of nodes whose spacing grows with the radius, every second one turned by half a step.
radii = np.geomspace(1, 4, 33)
ends = {0: (-1, "cylinder"), len(radii) - 1: (1, "far")}
with open("cylinder_nodes.csv", "w", encoding="ascii") as file:
    print("x,y,nx,ny,part", file=file)
    for ring, radius in enumerate(radii):
        for angle in 2 * np.pi * (np.arange(128) + ring % 2 / 2) / 128:
            c, s = np.cos(angle), np.sin(angle)
            sign, part = ends.get(ring, (0, ""))
            normal = f"{sign * c:.8f},{sign * s:.8f}" if sign else ","
            print(f"{radius * c:.8f},{radius * s:.8f},{normal},{part}", file=file)
