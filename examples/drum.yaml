# The lowest modes of a round drum. The eigenvalues are the squares of zeros of Bessel functions.
domain: disk
nodes: {count: 800}
boundary:
  - {dirichlet: 0}
eigenvalues: 4
