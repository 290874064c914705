# Steady heat in a bushing read from an STL file: radii 10 and 20, length 15. The bore is hot,
# the ends are insulated, and the outside loses heat to air at 20 degrees.
domain: {file: inputs/bushing.stl}
nodes: {count: 4000}
source: 0
boundary:
  - {where: nx*x + ny*y < -5, dirichlet: 90}       # the normal points towards the axis
  - {where: abs(nz) > 0.9, neumann: 0}
  - {robin: {a: 0.1, b: 1, value: 0.1*20}}
