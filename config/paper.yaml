# The whole paper. It gives sizes for Table 1 and Figs 1 and 2 only; the rest are ours.
# To go further, lengthen the lists under `shared`: only the new cases are computed.
run: paper
experiments:
  [comparison, fig1, fig2, fig3, fig4, fig5, fig6, table1, fig7, fig8, fig9, fig10, fig11, fig12,
   standard_pu, weights_stability, consistency, error_bound, neumann]
timing: {threads: 1, repeats: 3, budget_seconds: 3}

# In a block, the factors with lists are crossed. Equal cases are computed once.
shared:
  - &sizes-2d [700, 1400, 2800, 5600, 11000]
  - &longer-2d [700, 1400, 2800, 5600, 11000, 22000]
  - &sizes-3d [600, 1000, 1700, 2800]
  - &shorter-3d [400, 600, 1000, 1700]
  - &longer-3d [600, 1000, 1700, 2800, 4600, 7241, 17174]
  - &sizes-robust-3d [1000, 2000, 4000, 8000]
  - &sets-2d [0, 1, 2, 3, 4]
  - &sets-robust [0, 1, 2]
  - &sets-3d [0, 1]
  - &degrees [3, 5]
  - &spectra-2d {count: [350, 500, 700, 1000, 1400], measure: [spectrum]}
  - &spectra-3d {count: *shorter-3d, measure: [spectrum]}
  - &costs-2d {count: *sizes-2d, seed: 0, measure: [timing]}
  - &costs-3d {count: [300, 400, 600, 1000], seed: 0, measure: [timing]}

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
    - {<<: *star, domain: [square, star], kernel: phs8, degree: 4, count: [2800, 11000],
       overlap: [0.8, 0.9, 1.0, 1.2, 1.4]}
    - {<<: *ball, kernel: phs7, degree: 4, count: 2800, overlap: [0.8, 0.9, 1.0, 1.2, 1.4]}
  fig4: &by-degree
    - {<<: [*stable, *star], degree: [3, 4, 5, 6], count: *longer-2d}
    - {<<: [*stable, *ball], domain: [ball, bumpy-ball], degree: [3, 4, 5], count: *longer-3d}
  fig5: *by-degree
  fig6:
    - {<<: *star, domain: square, weights: *sparse-weights, degree: [3, 4, 5]}
    - {<<: *ball, weights: *sparse-weights, degree: *degrees, count: *longer-3d}
  table1:
    - {domain: star, weights: [smooth, nearest, hybrid], kernel: phs6, degree: 3,
       count: [2705, 10462, 163554], measure: []}
    - {domain: ball, weights: [smooth, nearest, hybrid], kernel: phs5, degree: 3,
       count: [7241, 17174, 38765], measure: []}
  fig7: &against-fd
    - {<<: [*stable, *star], method: [d-rbf-pu, rbf-fd], degree: *degrees,
       stencil_radius: [0.8, 1.0, 1.2]}
    - &ball-fd {<<: [*stable, *ball], method: [d-rbf-pu, rbf-fd], degree: *degrees,
       stencil_radius: [0.8, 1.0]}
    - {<<: *ball-fd, seed: 0, count: [4600, 7241]}
    - {<<: *ball-fd, stencil_radius: 1.2, seed: 0, count: *shorter-3d}
  fig8: *against-fd
  fig9:
    - &bumpy-fd {<<: *bumpy, boundary: dirichlet, method: [d-rbf-pu, rbf-fd],
       weights: [smooth, hybrid], degree: *degrees}
    - {<<: *bumpy-fd, seed: 0, count: 7241}
  fig10:
    - {<<: *disk, boundary: [dirichlet, mixed], degree: 3, count: [690, 1400], measure: [spectrum]}
    - {<<: *ball, boundary: [dirichlet, mixed], degree: 5, count: [1000, 1700], measure: [spectrum]}
  fig11:
    - &heat-disk {<<: [*heat, *disk], method: [d-rbf-pu, rbf-fd], degree: *degrees,
       boundary: dirichlet, seed: *sets-robust, solver: ilu}
    - {<<: *heat-disk, boundary: mixed, weights: [hybrid, smooth]}
    - {<<: *heat-disk, boundary: mixed, method: rbf-fd, degree: 3, time_order: 1}
    - &heat-ball {<<: [*heat, *ball], degree: *degrees, boundary: dirichlet}
    - {<<: *heat-ball, method: rbf-fd, seed: 0}
    - {<<: *heat-ball, boundary: mixed, weights: [hybrid, smooth]}
    - {<<: *heat-ball, boundary: mixed, weights: [hybrid, smooth], seed: 0, count: 7241}
    - {<<: *heat-ball, boundary: mixed, method: rbf-fd, degree: 3, seed: 0, time_order: [4, 1]}
    - {<<: *heat-ball, boundary: mixed, method: [d-rbf-pu, rbf-fd], degree: 4, domain: bumpy-ball,
       node_kind: halton, count: *shorter-3d}
  fig12:
    - &cost-2d {<<: [*timed, *star], method: [d-rbf-pu, rbf-fd], weights: *timed-weights,
       boundary: dirichlet, degree: 4, count: [1400, 2800, 5600, 11000, 22000]}
    - {<<: *cost-2d, domain: ball, kernel: phs5, count: [1000, 1700, 2800, 4600]}
    - {<<: *cost-2d, domain: disk, equation: heat, count: *sizes-2d}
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
    - {<<: *star, kernel: [phs6, phs8], degree: [4, 5], measure: [], seed: *sets-robust,
       count: [11000, 22000, 44000, 88000, 163554]}
    - {<<: *ball, kernel: [phs5, phs7], degree: [4, 5], measure: [], seed: 0,
       count: [4600, 7241, 17174, 38765]}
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
  fig3: &usual Up to 11,000 nodes in 2D and 2,800 in 3D, for time.
  fig4: &longer Up to 22,000 nodes in 2D and 17,174 in 3D, for time. Table 1 goes to 163,554 and 38,765.
  fig5: *longer
  fig6: Up to 11,000 nodes in 2D and 17,174 in 3D, for time.
  fig7: &stencils Up to 11,000 nodes in 2D and 7,241 in 3D, the last two on one node set. The widest 3D stencils stop at 1,700.
  fig8: *stencils
  fig9: Up to 7,241 nodes, the last on one node set.
  fig10: Up to 1,700 nodes, since all eigenvalues are computed.
  fig11: Up to 11,000 nodes in 2D, 2,800 in the ball (7,241 for D-RBF-PU with a mixed boundary) and 1,700 in the bumpy ball.
  fig12: Up to 22,000 nodes in 2D and 4,600 in 3D, for time.
  standard_pu: *usual
  weights_stability: *usual
  consistency: >-
    The orders are asymptotic, so these curves are the finest, and end at Table 1's largest sizes.
    That range was chosen after coarser nodes, as in the default run, gave lower orders.
  error_bound: *usual
  neumann: Up to 11,000 nodes in 2D and 1,700 in 3D, since overtested systems are solved directly.
