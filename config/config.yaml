# Every experiment, at sizes small enough for a first look. paper.yaml has the same blocks.
run: default
experiments:
  [comparison, fig1, fig2, fig3, fig4, fig5, fig6, table1, fig7, fig8, fig9, fig10, fig11, fig12,
   standard_pu, weights_stability, consistency, error_bound, neumann]
timing: {threads: 1, repeats: 3, budget_seconds: 1}

# In a block, the factors with lists are crossed. Equal cases are computed once.
shared:
  - &sizes-2d [700, 1400, 2800]
  - &sizes-3d [400, 700, 1200]
  - &shorter-3d [300, 400, 700]
  - &longer-3d [400, 700, 1200, 2000]
  - &sizes-robust-3d [700, 1200, 2000]
  - &sets-2d [0, 1, 2]
  - &sets-robust [0, 1]
  - &sets-3d [0, 1]
  - &degrees [3, 5]
  - &spectra-2d {count: 700, measure: [spectrum]}
  - &spectra-3d {count: [400, 700], measure: [spectrum]}
  - &costs-2d {count: [700, 1400, 2800], seed: 0, measure: [timing]}
  - &costs-3d {count: [300, 400], seed: 0, measure: [timing]}

  - &methods [d-rbf-pu, rbf-pu, rbf-fd]
  - &sparse-weights [uniform, nearest, hybrid]
  - &timed-weights [smooth, hybrid, nearest]
  - &star {domain: star, count: *sizes-2d, seed: *sets-2d, kernel: phs6, weights: smooth}
  - &disk {<<: *star, domain: disk}
  - &ball {domain: ball, count: *sizes-3d, seed: *sets-3d, kernel: phs5, weights: smooth}
  - &bumpy {<<: *ball, domain: bumpy-ball}
  - &stable {measure: [error, stability]}
  - &timed {seed: 0, measure: [error, timing]}
  - &heat {equation: heat, tolerance: 1.0e-12, weights: hybrid}

definitions:
  comparison:
    - &robust-2d {<<: *stable, recipe: robust, method: *methods, domain: [square, disk, star],
       degree: 4, count: *sizes-2d, seed: *sets-robust}
    - &robust-3d {<<: *robust-2d, domain: ball, count: *sizes-robust-3d, seed: *sets-3d}
    - &grid-pu {<<: *robust-3d, domain: bumpy-ball, method: [d-rbf-pu, rbf-pu]}
    # The bumpy ball's nodes are a grid, on which smaller stencils are unstable.
    - &grid-fd {<<: *grid-pu, method: rbf-fd, neighbours: 105}
    - {<<: [*timed, *robust-2d]}
    - {<<: [*timed, *robust-3d]}
    - {<<: [*timed, *grid-pu]}
    - {<<: [*timed, *grid-fd]}
  fig1:
    - {domain: ball, count: 7241, measure: [geometry]}
    - {domain: bumpy-ball, count: 10078, measure: [geometry]}
  fig2:
    - {domain: disk, count: 690, measure: [geometry]}
    - {domain: star, count: 681, measure: [geometry]}
  fig3:
    - {<<: *star, domain: [square, star], kernel: phs8, degree: 4, count: 1400,
       overlap: [0.8, 0.9, 1.0, 1.2, 1.4]}
    - {<<: *ball, kernel: phs7, degree: 4, count: 1200, overlap: [0.8, 0.9, 1.0, 1.2, 1.4]}
  fig4: &by-degree
    - {<<: [*stable, *star], degree: [3, 4, 5, 6]}
    - {<<: [*stable, *ball], domain: [ball, bumpy-ball], degree: [3, 4, 5], count: *longer-3d}
  fig5: *by-degree
  fig6:
    - {<<: *star, domain: square, weights: *sparse-weights, degree: [3, 4, 5]}
    - {<<: *ball, weights: *sparse-weights, degree: *degrees}
  table1:
    - {domain: star, weights: [smooth, nearest, hybrid], kernel: phs6, degree: 3,
       count: [2705, 10462, 163554], measure: []}
    - {domain: ball, weights: [smooth, nearest, hybrid], kernel: phs5, degree: 3,
       count: 7241, measure: []}
  fig7: &against-fd
    - {<<: [*stable, *star], method: [d-rbf-pu, rbf-fd], degree: *degrees,
       stencil_radius: [0.8, 1.0, 1.2]}
    - &ball-fd {<<: [*stable, *ball], method: [d-rbf-pu, rbf-fd], degree: *degrees,
       stencil_radius: [0.8, 1.0]}
    - {<<: *ball-fd, stencil_radius: 1.2, seed: 0, count: *shorter-3d}
  fig8: *against-fd
  fig9:
    - {<<: *bumpy, boundary: dirichlet, method: [d-rbf-pu, rbf-fd], weights: [smooth, hybrid],
       degree: *degrees}
  fig10:
    - {<<: *disk, boundary: [dirichlet, mixed], degree: 3, count: 690, measure: [spectrum]}
    - {<<: *ball, boundary: [dirichlet, mixed], degree: 5, count: 700, measure: [spectrum]}
  fig11:
    - &heat-disk {<<: [*heat, *disk], method: [d-rbf-pu, rbf-fd], degree: *degrees,
       boundary: dirichlet, seed: *sets-robust, solver: ilu}
    - {<<: *heat-disk, boundary: mixed, weights: [hybrid, smooth]}
    - {<<: *heat-disk, boundary: mixed, method: rbf-fd, degree: 3, time_order: 1}
    - &heat-ball {<<: [*heat, *ball], degree: *degrees, boundary: dirichlet}
    - {<<: *heat-ball, method: rbf-fd, seed: 0}
    - {<<: *heat-ball, boundary: mixed, weights: [hybrid, smooth]}
    - {<<: *heat-ball, boundary: mixed, method: rbf-fd, degree: 3, seed: 0, time_order: [4, 1]}
    - {<<: *heat-ball, boundary: mixed, method: [d-rbf-pu, rbf-fd], degree: 4, domain: bumpy-ball,
       node_kind: halton, count: *shorter-3d}
  fig12:
    - &cost-2d {<<: [*timed, *star], method: [d-rbf-pu, rbf-fd], weights: *timed-weights,
       boundary: dirichlet, degree: 4, count: [700, 2800, 11000]}
    - {<<: *cost-2d, domain: ball, kernel: phs5, count: *sizes-3d}
    - {<<: *cost-2d, domain: disk, equation: heat, count: [700, 1400, 2800]}
  standard_pu:
    - &pu-2d {<<: [*stable, *star], method: [d-rbf-pu, rbf-pu], boundary: [dirichlet, mixed],
       degree: 4}
    - &pu-3d {<<: [*stable, *ball], method: [d-rbf-pu, rbf-pu], boundary: [dirichlet, mixed],
       degree: 4}
    - {<<: [*timed, *pu-2d]}
    - {<<: [*timed, *pu-3d]}
  weights_stability:
    - {<<: *star, weights: &all-weights [smooth, uniform, nearest, hybrid], degree: 3,
       measure: [stability]}
    - {<<: *ball, weights: *all-weights, degree: 3, measure: [stability]}
  consistency:
    - {<<: *star, kernel: [phs6, phs8], degree: [4, 5], measure: []}
    - {<<: *ball, kernel: [phs5, phs7], degree: [4, 5], measure: []}
  error_bound:
    - *pu-2d
    - *pu-3d
    - {<<: [*stable, *star], method: [d-rbf-pu, rbf-fd], degree: *degrees}
    - {<<: [*stable, *ball], method: [d-rbf-pu, rbf-fd], degree: *degrees}
  neumann:
    - &one-row-2d {<<: *stable, method: *methods, domain: star, degree: 4, count: *sizes-2d,
       seed: *sets-robust}
    - &one-row-3d {<<: *one-row-2d, domain: bumpy-ball, node_kind: halton, count: *shorter-3d,
       seed: *sets-3d}
    - &ghosts-2d {<<: *one-row-2d, recipe: robust}
    - &ghosts-3d {<<: *one-row-3d, recipe: robust}
    - &overtested-2d {<<: *one-row-2d, overtesting: 2}
    - &overtested-3d {<<: *one-row-3d, overtesting: 2}
    - {<<: [*spectra-2d, *one-row-2d]}
    - {<<: [*spectra-2d, *ghosts-2d]}
    - {<<: [*spectra-2d, *overtested-2d]}
    - {<<: [*spectra-3d, *one-row-3d]}
    - {<<: [*spectra-3d, *ghosts-3d]}
    - {<<: [*spectra-3d, *overtested-3d]}
    - {<<: [*costs-2d, *one-row-2d]}
    - {<<: [*costs-2d, *ghosts-2d]}
    - {<<: [*costs-2d, *overtested-2d]}
    - {<<: [*costs-3d, *one-row-3d]}
    - {<<: [*costs-3d, *ghosts-3d]}
    - {<<: [*costs-3d, *overtested-3d]}

cuts:
  comparison: &small Up to 2,800 nodes in 2D and 2,000 in 3D. config/paper.yaml goes further.
  fig3: *small
  fig4: *small
  fig5: *small
  fig6: &smaller Up to 2,800 nodes in 2D and 1,200 in 3D. config/paper.yaml goes further.
  table1: The 2D entries and the first 3D size. config/paper.yaml has all 18 entries.
  fig7: *smaller
  fig8: *smaller
  fig9: *smaller
  fig10: *smaller
  fig11: *smaller
  fig12: Up to 11,000 nodes in 2D and 1,200 in 3D, too few to judge the 3D speed-ups.
  standard_pu: *smaller
  weights_stability: *smaller
  consistency: *smaller
  error_bound: *smaller
  neumann: Up to 2,800 nodes in 2D and 700 in 3D. config/paper.yaml goes further.
