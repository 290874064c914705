# In a long pellet a reactant a turns into a product b, which diffuses twice as fast.
domain: disk
nodes: {count: 500}
unknowns: [a, b]
operator: {a: -laplacian(a) + 4*a, b: -2*laplacian(b) - 4*a}
boundary:
  - {dirichlet: {a: 1, b: 0}}
