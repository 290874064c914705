# Prandtl's stress function of a square bar. Its Fourier series gives 0.0736713533 at the centre.
domain: square
nodes: {count: 5000}
source: 1
boundary:
  - {dirichlet: 0}
method: {degree: 6}
