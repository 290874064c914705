# An insulated plate is heated for a five-hundredth of the run. The solver finds the steps.
domain: square
nodes: {count: 300}
source: where(0.1 < t < 0.101, 1000*(1 + cos(pi*x)), 0)
boundary:
  - {flux: 0}
time: {end: 0.5, initial: 0, capacity: 2}
