# Heat through a hollow sphere, from half of its section. The flows are the whole sphere's.
coordinates: axisymmetric
domain:
  difference:
    - {disk: {centre: [0, 0], radius: 2}}
    - {disk: {centre: [0, 0], radius: 1}, name: cavity}
    - {box: {min: [-3, -3], max: [0, 3]}}
nodes: {count: 800}
boundary:
  - {part: cavity, dirichlet: 100}
  - {dirichlet: 0}
