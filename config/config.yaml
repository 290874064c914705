# Every experiment, at sizes small enough for a first look. Some blocks are those of paper.yaml,
# so their claims get its verdicts. The others are "not run at this size".
run: default
experiments:
  [fronts, comparison, neumann, fig1, fig2, fig3, fig4, fig5, fig6, table1, fig7, fig8, fig9, fig10,
   fig11, fig12, standard_pu, weights_stability, small_patches, wider_patches, other_stencils,
   other_domains, consistency, smoothness, error_bound]
timing: {threads: 1, repeats: 3, least_repeats: 1, budget_seconds: 1}

# What a block does not say. Nor need it say: d-rbf-pu, Poisson's equation, a mixed boundary.
# The lists in a block are crossed, and equal cases are computed once.
defaults:
  all: {recipe: paper, node_kind: paper, weights: smooth, degree: [3, 5]}
  plane: {kernel: phs6, count: [700, 1400, 2705], seed: [0, 1]}
  solid: {kernel: phs5, count: [400, 700, 1300], seed: 0}

definitions:
  fronts:
    - {domain: star, recipe: robust, method: [d-rbf-pu, rbf-pu, rbf-fd], kernel: null, weights: null,
       degree: 4, neighbours: [30, 56], seed: 0, measure: timing}
    - {domain: ball, recipe: robust, method: [d-rbf-pu, rbf-pu, rbf-fd], kernel: null, weights: null,
       degree: 4, neighbours: [70, 140], count: [700, 1300], measure: timing}
  comparison:
    - {domain: [square, disk, star], recipe: robust, method: [d-rbf-pu, rbf-pu, rbf-fd], kernel: null,
       weights: null, degree: 4, neighbours: 56, seed: 0, measure: [error, stability]}
    - {domain: [ball, bumpy-ball], recipe: robust, method: [d-rbf-pu, rbf-pu, rbf-fd], kernel: null,
       weights: null, degree: 4, neighbours: 140, measure: [error, stability]}
  neumann:
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], variant: [null, ghosts], degree: 4}
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], overtesting: 2, degree: 4}
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], variant: [null, ghosts], degree: 4,
       count: 700, measure: spectrum}
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], overtesting: 2, degree: 4, count: 700,
       measure: spectrum}
    - {domain: ball, method: [d-rbf-pu, rbf-pu, rbf-fd], variant: [null, ghosts], degree: 4,
       count: [400, 700], measure: [error, spectrum]}
    - {domain: ball, method: [d-rbf-pu, rbf-pu, rbf-fd], overtesting: 2, degree: 4,
       count: [400, 700], measure: [error, spectrum]}
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], recipe: weak, weights: null, degree: 4,
       measure: error}
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], recipe: weak, weights: null, degree: 4,
       count: 700, measure: spectrum}
    - {domain: ball, method: [d-rbf-pu, rbf-pu, rbf-fd], recipe: weak, weights: null, degree: 4,
       count: [400, 700], measure: [error, spectrum]}
    - {domain: [disk, ball], equation: heat, tolerance: 1.0e-12, variant: [null, ghosts],
       weights: hybrid, degree: 5}
    - {domain: [disk, ball], equation: heat, tolerance: 1.0e-12, recipe: weak, weights: null,
       degree: 5}
  fig1:
    - {domain: ball, count: 7241, degree: 3, measure: geometry}
    - {domain: bumpy-ball, count: 10078, degree: 3, measure: geometry}
  fig2:
    - {domain: disk, count: 690, seed: 0, degree: 3, measure: geometry}
    - {domain: star, count: 681, seed: 0, degree: 3, measure: geometry}
  fig3:
    - {domain: [square, star], kernel: phs8, degree: 4, count: 1400, overlap: [0.8, 0.9, 1.0, 1.2, 1.4]}
    - {domain: ball, kernel: phs7, degree: 4, count: 1300, overlap: [0.9, 1.0, 1.2]}
  fig4:
    - {domain: star, degree: [3, 4, 5, 6], count: [700, 1400, 2705, 5300, 10462]}
    - {domain: [ball, bumpy-ball]}
  fig5:
    - {domain: star, degree: [3, 4, 5, 6], measure: stability}
    - {domain: [ball, bumpy-ball], measure: stability}
  fig6:
    - {domain: [square, ball], weights: [uniform, nearest, hybrid]}
  table1: # The paper counts every boundary row in full, as a Neumann row is.
    - {domain: star, boundary: neumann, weights: [smooth, nearest, hybrid], degree: 3,
       count: [2705, 10462, 163554], seed: 0, measure: []}
    - {domain: ball, boundary: neumann, weights: [smooth, nearest, hybrid], degree: 3,
       count: [7241, 17174, 38765], measure: []}
  fig7:
    - {domain: star, method: [d-rbf-pu, rbf-fd], stencil_radius: [0.8, 1.0, 1.2],
       count: [700, 1400, 2705, 5300, 10462], seed: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]}
    - {domain: ball, method: [d-rbf-pu, rbf-fd], stencil_radius: [0.8, 1.0]}
  fig8:
    - {domain: star, method: [d-rbf-pu, rbf-fd], measure: stability}
    - {domain: ball, method: [d-rbf-pu, rbf-fd], stencil_radius: [0.8, 1.0], measure: stability}
  fig9:
    - {domain: bumpy-ball, boundary: dirichlet, method: [d-rbf-pu, rbf-fd], weights: [smooth, hybrid],
       degree: 4}
  fig10:
    - {domain: disk, boundary: [dirichlet, mixed], degree: 3, count: 690, measure: spectrum}
    - {domain: ball, boundary: [dirichlet, mixed], degree: 5, count: 1300, measure: spectrum}
  fig11:
    - {domain: disk, equation: heat, tolerance: 1.0e-12, boundary: dirichlet, solver: ilu,
       method: [d-rbf-pu, rbf-fd], weights: hybrid}
    - {domain: ball, equation: heat, tolerance: 1.0e-12, boundary: dirichlet,
       method: [d-rbf-pu, rbf-fd], weights: hybrid}
    - {domain: [disk, ball], equation: heat, tolerance: 1.0e-12, weights: [hybrid, smooth]}
    - {domain: [disk, ball], equation: heat, tolerance: 1.0e-12, method: rbf-fd, degree: 3,
       time_order: [4, 1]}
    - {domain: bumpy-ball, equation: heat, tolerance: 1.0e-12, method: [d-rbf-pu, rbf-fd],
       weights: hybrid, degree: 4, node_kind: halton}
  fig12:
    - {domain: [star, ball], boundary: dirichlet, method: [d-rbf-pu, rbf-pu, rbf-fd],
       leibniz: [folded, textbook], degree: 4, seed: 0, measure: timing}
    - {domain: [star, ball], boundary: dirichlet, weights: [hybrid, nearest], degree: 4, seed: 0,
       measure: timing}
    - {domain: star, boundary: dirichlet, variant: interpreted, method: [d-rbf-pu, rbf-fd],
       weights: [smooth, hybrid, nearest], degree: 4, seed: 0, measure: timing}
    - {domain: disk, boundary: dirichlet, equation: heat, solver: ilu, tolerance: 1.0e-12,
       variant: [null, interpreted], method: [d-rbf-pu, rbf-fd], weights: [smooth, hybrid, nearest],
       degree: 4, count: [700, 1400], seed: 0, measure: timing}
  standard_pu:
    - {domain: [star, ball], method: [d-rbf-pu, rbf-pu], boundary: [dirichlet, mixed], degree: 3,
       measure: [error, stability]}
  weights_stability:
    - {domain: [star, ball], weights: [smooth, uniform, nearest, hybrid], degree: 3, measure: stability}
  small_patches:
    - {domain: disk, kernel: phs8, degree: 6, overlap: [0.75, 0.8, 0.9, 1.0], count: [2705, 10462],
       seed: [0, 1, 2, 3], measure: []}
  wider_patches:
    - {domain: square, weights: [uniform, nearest], overlap: [1.0, 1.4]}
  other_stencils:
    - {domain: star, method: [d-rbf-pu, rbf-fd], stencil_radius: [0.6, 1.0, 1.5], degree: 3}
    - {domain: star, method: rbf-fd, variant: union-stencils, degree: 3}
    - {domain: star, variant: patch-per-node, weights: nearest, degree: 3, seed: 0}
  other_domains:
    - {domain: [square, disk], method: [d-rbf-pu, rbf-fd], boundary: [mixed, dirichlet], degree: 4}
    - {domain: bumpy-ball, method: [d-rbf-pu, rbf-fd], degree: 3}
  consistency:
    - {domain: star, kernel: [phs6, phs8], weights: hybrid, degree: [4, 5], measure: []}
    - {domain: ball, kernel: [phs5, phs7], weights: hybrid, degree: [4, 5], measure: []}
  smoothness:
    - {domain: disk, equation: [poisson-r3, poisson-r5], degree: 5,
       count: [700, 1400, 2705, 5300, 10462], seed: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], measure: []}
  error_bound:
    - {domain: [star, ball], boundary: [dirichlet, mixed], degree: 3}
