# The potential of an ideal flow past a cylinder of radius 1, on nodes from a file.
nodes: {file: inputs/cylinder_nodes.csv}
exact: x*(1 + 1/(x^2 + y^2))
source: 0
boundary:
  - {part: cylinder, neumann: 0}
  - {part: far, dirichlet: exact}
