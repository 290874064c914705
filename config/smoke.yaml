# Every rule, all three methods and all five domains, at sizes too small to conclude anything.
run: smoke
experiments: [comparison, fig2, fig10, heat]
timing: {threads: 1, repeats: 2}

defaults:
  all: {recipe: paper, node_kind: paper}
  plane: {kernel: phs6, degree: 3, count: 300}
  solid: {kernel: phs5, degree: 2, count: 200}

definitions:
  comparison:
    - {domain: [square, star, ball, bumpy-ball], method: [d-rbf-pu, rbf-pu, rbf-fd]}
    - {domain: disk, method: [d-rbf-pu, rbf-pu, rbf-fd], measure: [error, stability, timing]}
    - {domain: disk, count: 600}
  fig2:
    - {domain: disk, measure: geometry}
  fig10:
    - {domain: disk, measure: spectrum}
  heat:
    - {domain: disk, recipe: robust, equation: heat}

problems:
  torsion: {file: examples/torsion_of_a_square_bar.yaml, counts: [200, 400], recipes: weak}

cuts:
  comparison: A few hundred nodes and one node set. This run tests the workflow, not the methods.
