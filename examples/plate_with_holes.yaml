# Steady heat in a plate whose conductivity varies. One hole holds a hot pipe and the other is
# insulated; the outer edge loses heat to air at 20 degrees.
domain:
  difference:
    - {box: {min: [0, 0], max: [2, 1]}}
    - {disk: {centre: [0.55, 0.5], radius: 0.2}, name: pipe}
    - {disk: {centre: [1.4, 0.45], radius: 0.25}, name: bolt}
nodes: {count: 4000}
operator: -div((1 + x*y)*grad(u))
source: 0
boundary:
  - {part: pipe, dirichlet: 100}
  - {part: bolt, neumann: 0}
  - {robin: {a: 0.5, b: 1 + x*y, value: 0.5*20}}   # -k du/dn = 0.5 (u - 20)
