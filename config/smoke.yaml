# Every rule, all three methods and all five domains, at sizes too small to conclude anything.
run: smoke
experiments: [comparison, fig2, fig10, heat]
timing: {threads: 1, repeats: 2}

shared:
  - &methods [d-rbf-pu, rbf-pu, rbf-fd]
  - &plane {kernel: phs6, degree: 3}
  - &space {kernel: phs5, degree: 2}

definitions:
  comparison:
    - {<<: *plane, domain: [square, star], method: *methods, count: 300}
    - {<<: *plane, domain: disk, method: *methods, count: 300, measure: [error, stability, timing]}
    - {<<: *plane, domain: disk, count: 600}
    - {<<: *space, domain: [ball, bumpy-ball], method: *methods, count: 200}
  fig2:
    - {<<: *plane, domain: disk, count: 300, measure: [geometry]}
  fig10:
    - {<<: *plane, domain: disk, count: 300, measure: [spectrum]}
  heat:
    - {<<: *plane, domain: disk, recipe: robust, equation: heat, count: 300}

problems:
  torsion: {file: examples/torsion_of_a_square_bar.yaml, counts: [200, 400]}

cuts:
  comparison: A few hundred nodes and one node set. This run tests the workflow, not the methods.
