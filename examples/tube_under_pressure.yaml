# A quarter of a long steel tube with 100 MPa inside. Its cuts slide on the planes of symmetry.
domain:
  difference:
    - intersection:
        - {disk: {centre: [0, 0], radius: 0.2}}
        - {box: {min: [0, 0], max: [1, 1]}}
    - {disk: {centre: [0, 0], radius: 0.1}, name: bore}
nodes: {count: 800}
elasticity: {young: 210e9, poisson: 0.3, plane: strain}
boundary:
  - {where: x == 0, dirichlet: {ux: 0}}
  - {where: y == 0, dirichlet: {uy: 0}}
  - {part: bore, pressure: 100e6}
  - {traction: [0, 0]}
