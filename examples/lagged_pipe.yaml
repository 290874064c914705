# A steel pipe in mineral wool, with a film coefficient on each side. The flows are in W/m.
domain:
  difference:
    - {disk: {centre: [0, 0], radius: 0.1}}
    - {disk: {centre: [0, 0], radius: 0.04}, name: bore}
nodes: {count: 1000}
constants: {k: 0.04}
materials:
  - {name: steel, region: {disk: {centre: [0, 0], radius: 0.05}}, constants: {k: 50}}
operator: -div(k*grad(u))
boundary:
  - {part: bore, flux: 500*(150 - u)}
  - {flux: 10*(20 - u)}
