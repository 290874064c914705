# A furnace wall whose conductivity grows with the temperature, in kelvin. Its outside radiates.
domain: {box: {min: [0, 0], max: [0.2, 0.1]}}
nodes: {count: 500}
constants: {k: 1 + 0.002*u, sigma: 5.67e-8}
operator: -div(k*grad(u))
boundary:
  - {where: x == 0, dirichlet: 1200}
  - {where: x == 0.2, flux: 0.8*sigma*(300^4 - u^4)}
  - {flux: 0}
