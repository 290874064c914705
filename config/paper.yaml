# The whole paper, on its own nodes. It gives sizes for Table 1 and Figs 1 and 2; the rest are ours.
# The lists in a block are crossed, and equal cases are computed once. To go further, lengthen a
# list: only the new cases are computed.
run: paper
experiments:
  [fronts, comparison, neumann, fig1, fig2, fig3, fig4, fig5, fig6, table1, fig7, fig8, fig9, fig10,
   fig11, fig12, standard_pu, weights_stability, small_patches, wider_patches, other_stencils,
   other_domains, consistency, smoothness, error_bound]
timing: {threads: 1, repeats: 5, least_repeats: 3, budget_seconds: 8}

# What a block does not say. Nor need it say: d-rbf-pu, Poisson's equation, a mixed boundary.
defaults:
  all: {recipe: paper, node_kind: paper, weights: smooth, degree: [3, 5]}
  plane: {kernel: phs6, count: [700, 1400, 2705, 5300, 10462, 21000], seed: [0, 1, 2, 3, 4, 5]}
  solid: {kernel: phs5, count: [1300, 2400, 4200, 7241], seed: 0}

definitions:
  fronts:
    - {domain: star, recipe: robust, method: [d-rbf-pu, rbf-pu, rbf-fd], kernel: null, weights: null,
       degree: 4, neighbours: [30, 42, 56, 80], count: [700, 2705, 10462], seed: 0, measure: timing}
    - {domain: ball, recipe: robust, method: [d-rbf-pu, rbf-pu, rbf-fd], kernel: null, weights: null,
       degree: 4, neighbours: [70, 100, 140], count: [1300, 2400, 4200], measure: timing}
  comparison:
    - {domain: [square, disk, star], recipe: robust, method: [d-rbf-pu, rbf-pu, rbf-fd], kernel: null,
       weights: null, degree: 4, neighbours: 56, count: [700, 2705, 10462], seed: [0, 1],
       measure: [error, stability]}
    - {domain: [ball, bumpy-ball], recipe: robust, method: [d-rbf-pu, rbf-pu, rbf-fd], kernel: null,
       weights: null, degree: 4, neighbours: 140, count: [1300, 2400, 4200], measure: [error, stability]}
  neumann:
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], variant: [null, ghosts], degree: 4,
       count: [700, 1400, 2705, 5300], seed: [0, 1, 2]}
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], overtesting: 2, degree: 4,
       count: [700, 1400, 2705, 5300], seed: [0, 1, 2]}
    - {domain: ball, method: [d-rbf-pu, rbf-pu, rbf-fd], variant: [null, ghosts], degree: 4,
       count: [700, 1300, 2400]}
    - {domain: ball, method: [d-rbf-pu, rbf-pu, rbf-fd], overtesting: 2, degree: 4,
       count: [700, 1300]}
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], variant: [null, ghosts], degree: 4,
       count: [700, 1400], seed: [0, 1, 2], measure: spectrum}
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], overtesting: 2, degree: 4,
       count: [700, 1400], seed: [0, 1, 2], measure: spectrum}
    - {domain: ball, method: [d-rbf-pu, rbf-pu, rbf-fd], variant: [null, ghosts], degree: 4,
       count: [700, 1300], measure: spectrum}
    - {domain: ball, method: [d-rbf-pu, rbf-pu, rbf-fd], overtesting: 2, degree: 4,
       count: [700, 1300], measure: spectrum}
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], recipe: weak, weights: null, degree: 4,
       count: [700, 1400, 2705, 5300], seed: [0, 1, 2]}
    - {domain: ball, method: [d-rbf-pu, rbf-pu, rbf-fd], recipe: weak, weights: null, degree: 4,
       count: [700, 1300, 2400]}
    - {domain: star, method: [d-rbf-pu, rbf-pu, rbf-fd], recipe: weak, weights: null, degree: 4,
       count: [700, 1400], seed: [0, 1, 2], measure: spectrum}
    - {domain: ball, method: [d-rbf-pu, rbf-pu, rbf-fd], recipe: weak, weights: null, degree: 4,
       count: [700, 1300], measure: spectrum}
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
    - {domain: [square, star], kernel: phs8, degree: 4, count: [2705, 10462],
       overlap: [0.8, 0.9, 1.0, 1.2, 1.4]}
    - {domain: ball, kernel: phs7, degree: 4, count: 4200, seed: [0, 1], overlap: [0.9, 1.0, 1.2]}
  fig4:
    - {domain: star, degree: [3, 4, 5, 6], count: [700, 1400, 2705, 5300, 10462, 21000, 41000, 82000]}
    - {domain: [ball, bumpy-ball], count: [2400, 4200, 7241, 17174, 38765]}
    - {domain: ball, count: [2400, 4200, 7241, 17174], seed: [1, 2]}
  fig5:
    - {domain: star, degree: [3, 4, 5, 6], measure: stability}
    - {domain: [ball, bumpy-ball], measure: stability}
    - {domain: ball, seed: [1, 2], measure: stability}
    - {domain: ball, count: 17174, degree: 3, measure: stability}
  fig6:
    - {domain: square, weights: [uniform, nearest, hybrid], degree: [3, 4, 5]}
    - {domain: ball, weights: uniform, count: [2400, 4200, 7241], seed: [0, 1]}
    - {domain: ball, weights: [nearest, hybrid], count: [2400, 4200, 7241, 17174], seed: [0, 1]}
    - {domain: ball, weights: hybrid, count: 38765}
  table1: # The paper counts every boundary row in full, as a Neumann row is.
    - {domain: star, boundary: neumann, weights: [smooth, nearest, hybrid], degree: 3,
       count: [2705, 10462, 163554], seed: 0, measure: []}
    - {domain: ball, boundary: neumann, weights: [smooth, nearest, hybrid], degree: 3,
       count: [7241, 17174, 38765], measure: []}
  fig7:
    - {domain: star, method: [d-rbf-pu, rbf-fd], stencil_radius: [0.8, 1.0, 1.2],
       count: [700, 1400, 2705, 5300, 10462], seed: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]}
    - {domain: ball, method: [d-rbf-pu, rbf-fd], stencil_radius: [0.8, 1.0], seed: [0, 1]}
    - {domain: ball, method: [d-rbf-pu, rbf-fd], count: 17174, degree: 3}
    - {domain: ball, method: rbf-fd, stencil_radius: 1.2, count: [1300, 2400], seed: [0, 1]}
  fig8:
    - {domain: star, method: [d-rbf-pu, rbf-fd], measure: stability}
    - {domain: ball, method: [d-rbf-pu, rbf-fd], stencil_radius: [0.8, 1.0], seed: [0, 1],
       measure: stability}
    - {domain: ball, method: rbf-fd, stencil_radius: 1.2, count: [1300, 2400], seed: [0, 1],
       measure: stability}
  fig9:
    - {domain: bumpy-ball, boundary: dirichlet, method: [d-rbf-pu, rbf-fd], weights: [smooth, hybrid],
       degree: 4}
  fig10:
    - {domain: disk, boundary: [dirichlet, mixed], degree: 3, count: [690, 1400], measure: spectrum}
    - {domain: ball, boundary: [dirichlet, mixed], degree: 5, count: [1300, 2400], measure: spectrum}
  fig11:
    - {domain: disk, equation: heat, tolerance: 1.0e-12, boundary: dirichlet, solver: ilu,
       method: [d-rbf-pu, rbf-fd], weights: hybrid, count: [700, 1400, 2705, 5300, 10462],
       seed: [0, 1, 2]}
    - {domain: ball, equation: heat, tolerance: 1.0e-12, boundary: dirichlet,
       method: [d-rbf-pu, rbf-fd], weights: hybrid}
    - {domain: ball, equation: heat, tolerance: 1.0e-12, boundary: dirichlet,
       method: [d-rbf-pu, rbf-fd], weights: hybrid, count: [1300, 2400, 4200], seed: [1, 2]}
    - {domain: [disk, ball], equation: heat, tolerance: 1.0e-12, weights: [hybrid, smooth]}
    - {domain: ball, equation: heat, tolerance: 1.0e-12, weights: [hybrid, smooth],
       node_kind: paper-sparse-rim}
    - {domain: [disk, ball], equation: heat, tolerance: 1.0e-12, method: rbf-fd, degree: 3,
       time_order: [4, 1]}
    - {domain: bumpy-ball, equation: heat, tolerance: 1.0e-12, method: [d-rbf-pu, rbf-fd],
       weights: hybrid, degree: 4, node_kind: halton, count: [700, 1300, 2400], seed: [0, 1]}
  fig12:
    - {domain: star, boundary: dirichlet, method: [d-rbf-pu, rbf-fd], weights: [smooth, hybrid, nearest],
       degree: 4, count: [2705, 10462, 163554], seed: 0, measure: timing}
    - {domain: star, boundary: dirichlet, method: rbf-pu, leibniz: [folded, textbook], degree: 4,
       count: [2705, 10462, 163554], seed: 0, measure: timing}
    - {domain: ball, boundary: dirichlet, method: [d-rbf-pu, rbf-fd], weights: [smooth, hybrid, nearest],
       degree: 4, count: [2400, 38765], measure: timing}
    - {domain: ball, boundary: dirichlet, method: rbf-pu, leibniz: [folded, textbook], degree: 4,
       count: [2400, 38765], measure: timing}
    - {domain: star, boundary: dirichlet, variant: interpreted, method: [d-rbf-pu, rbf-fd],
       weights: [smooth, hybrid, nearest], degree: 4, count: [2705, 10462], seed: 0, measure: timing}
    - {domain: ball, boundary: dirichlet, variant: interpreted, method: [d-rbf-pu, rbf-fd],
       weights: [smooth, hybrid, nearest], degree: 4, count: 2400, measure: timing}
    - {domain: disk, boundary: dirichlet, equation: heat, solver: ilu, tolerance: 1.0e-12,
       variant: [null, interpreted], method: [d-rbf-pu, rbf-fd], weights: [smooth, hybrid, nearest],
       degree: 4, count: [1400, 10462], seed: 0, measure: timing}
  standard_pu:
    - {domain: [star, ball], method: [d-rbf-pu, rbf-pu], boundary: [dirichlet, mixed], degree: 3,
       measure: [error, stability]}
    - {domain: ball, method: [d-rbf-pu, rbf-pu], boundary: [dirichlet, mixed], degree: 3, seed: 1,
       measure: [error, stability]}
  weights_stability:
    - {domain: [star, ball], weights: [smooth, uniform, nearest, hybrid], degree: 3, measure: stability}
    - {domain: ball, weights: [smooth, uniform, nearest, hybrid], degree: 3, seed: 1, measure: stability}
  small_patches:
    - {domain: disk, kernel: phs8, degree: 6, overlap: [0.75, 0.8, 0.9, 1.0], count: [2705, 10462],
       seed: [0, 1, 2, 3], measure: []}
  wider_patches:
    - {domain: square, weights: [uniform, nearest], overlap: [1.0, 1.4]}
  other_stencils:
    - {domain: star, method: [d-rbf-pu, rbf-fd], stencil_radius: [0.6, 1.0, 1.5], degree: 3}
    - {domain: star, method: rbf-fd, variant: union-stencils, degree: 3,
       count: [700, 1400, 2705, 5300, 10462], seed: [0, 1]}
    - {domain: star, variant: patch-per-node, weights: nearest, degree: 3, seed: 0}
    - {domain: star, method: rbf-fd, variant: [null, union-stencils], degree: 3, count: 10462, seed: 0,
       measure: timing}
  other_domains:
    - {domain: [square, disk], method: [d-rbf-pu, rbf-fd], boundary: [mixed, dirichlet], degree: 4}
    - {domain: bumpy-ball, method: [d-rbf-pu, rbf-fd], degree: 3}
  consistency:
    - {domain: star, kernel: [phs6, phs8], weights: hybrid, degree: [4, 5], seed: [0, 1],
       count: [10462, 21000, 41000, 82000, 163554], measure: []}
    - {domain: ball, kernel: [phs5, phs7], weights: hybrid, degree: [4, 5], seed: [0, 1],
       count: [4200, 7241, 17174, 38765], measure: []}
  smoothness:
    - {domain: disk, equation: [poisson-r3, poisson-r5], degree: 5,
       count: [700, 1400, 2705, 5300, 10462], seed: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], measure: []}
  error_bound:
    - {domain: [star, ball], boundary: [dirichlet, mixed], degree: 3}
    - {domain: ball, boundary: [dirichlet, mixed], degree: 3, count: 17174}
    - {domain: ball, boundary: [dirichlet, mixed], degree: 3, seed: 1}

cuts:
  fig3: In 3D 4,200 nodes, for time. Below C_c = 0.87 its patches leave gaps.
  fig7: For time, 3D has two node sets a size, the widest stencils up to 2,400 nodes, and one curve beyond 7,241.
  fig8: For time, 3D has two node sets a size, and the widest stencils up to 2,400 nodes.
  fig10: Up to 2,400 nodes, since all eigenvalues are computed.
  neumann: Poisson's equation up to 2,400 nodes in 3D, and overtested up to 1,300, for time.
  consistency: >-
    The orders are asymptotic, so these curves are the finest, and end at Table 1's largest sizes.
    That range was chosen after coarser nodes gave lower orders.
