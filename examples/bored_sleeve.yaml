# Heat flows from an off-centre bore to the outside of a sleeve whose ends are insulated.
domain:
  difference:
    - {extrude: {shape: {disk: {centre: [0, 0], radius: 1}}, from: 0, to: 0.5}}
    - {cylinder: {from: [0.2, 0, -1], to: [0.2, 0, 1], radius: 0.4}, name: bore}
nodes: {count: 1500}
boundary:
  - {part: bore, dirichlet: 1}
  - {where: abs(nz) > 0.9, flux: 0}
  - {dirichlet: 0}
