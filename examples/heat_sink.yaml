# The section of a steel heat sink, in SI units. The solver finds the nodes.
domain:
  union:
    - box: {min: [0, 0], max: [0.06, 0.008]}
    - box: {min: [0.004, 0], max: [0.012, 0.03]}
    - box: {min: [0.026, 0], max: [0.034, 0.03]}
    - box: {min: [0.048, 0], max: [0.056, 0.03]}
operator: -div(50*grad(u))
boundary:
  - {where: y == 0 and 0.02 < x < 0.04, dirichlet: 80}
  - {where: y == 0, flux: 0}
  - {flux: 200*(20 - u)}
accuracy: 1e-3
