# A uniform flow carries a warm stream between cold walls, at a Péclet number of 1,000.
domain: {box: {min: [0, 0], max: [4, 1]}}
nodes: {count: 1000}
operator: -0.001*laplacian(u) + dot([1, 0], grad(u))
boundary:
  - {where: x == 0, dirichlet: sin(pi*y)}
  - {where: x == 4, flux: 0}                       # the outlet
  - {dirichlet: 0}
