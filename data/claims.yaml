# The checkable claims of D. Mirzaei, "The Direct Radial Basis Function Partition of Unity
# (D-RBF-PU) Method for Solving PDEs", restated, each with the rule that decides it.
# The rules were fixed before any result existed. docs/claims.md explains the fields.

- id: consistency-interior
  topic: Theory
  claim: On smooth solutions the discrete Laplacian is consistent to order degree − 1.
  where: §6.1, Theorem 6.3
  paper: order degree − 1
  checks:
    - {experiment: consistency, statistic: order, quantity: consistency_interior,
       per: [domain, kernel, degree], relative_to: degree, at_least: -1.5}
  caveat: &asymptotic >-
    The theorem is about the limit of small spacing. While a patch is as wide as the features of
    the solution, the measured order is lower.

- id: consistency-boundary
  topic: Theory
  claim: The rows of a Neumann condition are consistent to one order more.
  where: §6.1, Theorem 6.3
  paper: order degree
  checks:
    - {experiment: consistency, statistic: order, quantity: consistency_boundary,
       per: [domain, kernel, degree], relative_to: degree, at_least: -0.5}
  caveat: *asymptotic

- id: kernel-exponent
  topic: Theory
  claim: The polynomial degree sets the order. The exponent of the kernel does not.
  where: §6.1, after Theorem 6.2
  paper: the same order
  checks:
    - {experiment: consistency, statistic: order, quantity: consistency_interior,
       of: {kernel: [phs7, phs8]}, over: {kernel: [phs5, phs6]}, per: [domain, degree],
       at_least: -0.5, at_most: 0.5}
  caveat: *asymptotic

- id: error-bound
  topic: Theory
  claim: The nodal error is at most twice the stability constant times the consistency error.
  where: §6
  paper: ‖u − û‖ ≤ 2 C_S ‖ε‖
  checks:
    - {experiment: error_bound, statistic: maximum, quantity: bound_share,
       per: [domain, boundary, method], at_most: 1}

- id: full-rank
  topic: Theory
  claim: The square systems have full rank, so overtesting is not needed.
  where: §7, "Overtesting"
  paper: no singular system
  checks:
    - {experiment: fig4, statistic: share, quantity: failed, per: [domain], at_most: 0}

- id: patch-counts
  topic: Covers
  claim: 681 nodes on the star take 44 patches, and 10,078 nodes in the bumpy ball take 208.
  where: §7.7, Fig 2
  paper: 44 and 208 patches
  checks:
    - {experiment: fig2, statistic: maximum, quantity: patches, of: {domain: star, count: 681},
       per: [domain], at_least: 33, at_most: 55}
    - {experiment: fig1, statistic: maximum, quantity: patches,
       of: {domain: bumpy-ball, count: 10078}, per: [domain], at_least: 156, at_most: 260}
  caveat: >-
    The paper does not say how near the boundary an interior centre may lie, or exactly how
    far apart the boundary centres are. On few nodes these choices decide the count.

- id: overlap
  topic: Covers
  claim: >-
    The overlap constant 1 balances accuracy and sparsity: a larger one fills the matrix, and no
    other is much more accurate.
  where: §7.1, Fig 3
  paper: C_c = 1
  checks:
    - {experiment: fig3, statistic: ratio, quantity: error, of: {overlap: [0.8, 0.9, 1.2, 1.4]},
       over: {overlap: 1.0}, per: [domain, overlap], at_least: 0.33}
    - {experiment: fig3, statistic: ratio, quantity: nonzeros, of: {overlap: 1.2},
       over: {overlap: 1.0}, per: [domain], at_least: 1.1}

- id: order-2d
  topic: Convergence and stability
  claim: With the smooth weight and a mixed boundary, most curves on the star reach order degree − 1.
  where: §7.2, Fig 4
  paper: order degree − 1, in most cases
  needs: most
  checks:
    - {experiment: fig4, statistic: order, quantity: error, of: {dim: 2},
       per: [domain, degree], relative_to: degree, at_least: -1.25}

- id: order-3d
  topic: Convergence and stability
  claim: With the smooth weight and a mixed boundary, most curves in 3D reach order degree − 1.
  where: §7.2, Fig 4
  paper: order degree − 1, in most cases
  needs: most
  checks:
    - {experiment: fig4, statistic: order, quantity: error, of: {dim: 3},
       per: [domain, degree], relative_to: degree, at_least: -1.25}
  caveat: &coarse >-
    The 3D curves stop well short of the 38,765 nodes of the paper's Table 1. At a few thousand
    nodes nearly every patch touches the boundary, and an order need not be the asymptotic one.

- id: stability-flat
  topic: Convergence and stability
  claim: The stability constant of D-RBF-PU does not grow notably with the number of nodes.
  where: §7.2, Fig 5
  paper: no significant growth
  checks:
    - {experiment: fig5, statistic: growth, quantity: stability, per: [domain, degree], at_most: 1}
  caveat: &erratic >-
    With one row for each Neumann node, errors and stability constants scatter widely between
    node sets. The paper shows one node set for each size.

- id: constant-weights-lose-order
  topic: Weights
  claim: With the uniform or the nearest weight, some curves fall short of order degree − 1.
  where: §7.3, Fig 6
  paper: below the theoretical order in some cases
  needs: some
  checks:
    - {experiment: fig6, statistic: order, quantity: error, of: {weights: [uniform, nearest]},
       per: [domain, weights, degree], relative_to: degree, at_most: -1.25}

- id: hybrid-more-accurate
  topic: Weights
  claim: The hybrid weight is more accurate than the uniform and the nearest weight.
  where: §7.3, Fig 6
  paper: smaller errors
  needs: most
  checks:
    - {experiment: fig6, statistic: ratio, quantity: error, of: {weights: [uniform, nearest]},
       over: {weights: hybrid}, per: [domain, weights, degree], at_least: 1}

- id: hybrid-order
  topic: Weights
  claim: The hybrid weight attains order degree − 1.
  where: §7.3, Fig 6
  paper: order degree − 1
  needs: most
  checks:
    - {experiment: fig6, statistic: order, quantity: error, of: {weights: hybrid},
       per: [domain, degree], relative_to: degree, at_least: -1.25}
  caveat: *coarse

- id: constant-weights-stability
  topic: Weights
  claim: The constant weights are about as stable as the smooth one.
  where: §7.3, not shown
  paper: approximately the same
  needs: most
  checks:
    - {experiment: weights_stability, statistic: ratio, quantity: stability,
       of: {weights: [uniform, nearest, hybrid]}, over: {weights: smooth},
       per: [domain, weights], at_least: 0.33, at_most: 3}
  caveat: *erratic

- id: table1-2d
  topic: Sparsity
  claim: The matrices on the star have the share of nonzeros that Table 1 lists.
  where: Table 1
  paper: nine entries, 0.031 % to 4.95 %
  checks:
    - {experiment: table1, statistic: maximum, quantity: share_of_paper, of: {dim: 2},
       per: [count, weights], groups: 9, at_least: 0.85, at_most: 1.15}

- id: table1-3d
  topic: Sparsity
  claim: The matrices in the ball have the share of nonzeros that Table 1 lists.
  where: Table 1
  paper: nine entries, 1.1 % to 23.4 %
  checks:
    - {experiment: table1, statistic: maximum, quantity: share_of_paper, of: {dim: 3},
       per: [count, weights], groups: 9, at_least: 0.85, at_most: 1.15}

- id: nearest-sparser
  topic: Sparsity
  claim: The nearest weight has half the nonzeros of the smooth one in 2D, and a quarter in 3D.
  where: §7.3
  paper: about 1/2 and 1/4
  checks:
    - {experiment: table1, statistic: ratio, quantity: nonzeros, of: {weights: nearest, dim: 2},
       over: {weights: smooth}, per: [domain], at_least: 0.375, at_most: 0.625}
    - {experiment: table1, statistic: ratio, quantity: nonzeros, of: {weights: nearest, dim: 3},
       over: {weights: smooth}, per: [domain], at_least: 0.1875, at_most: 0.3125}

- id: hybrid-sparsity
  topic: Sparsity
  claim: The hybrid weight adds few nonzeros to the nearest one in 2D, and about half in 3D.
  where: §7.3
  paper: about 1 and 1.5 times
  checks:
    - {experiment: table1, statistic: ratio, quantity: nonzeros, of: {weights: hybrid, dim: 2},
       over: {weights: nearest}, per: [domain], at_most: 1.25}
    - {experiment: table1, statistic: ratio, quantity: nonzeros, of: {weights: hybrid, dim: 3},
       over: {weights: nearest}, per: [domain], at_least: 1.125, at_most: 1.875}

- id: nearest-as-sparse-as-fd
  topic: Sparsity
  claim: With the nearest weight the matrix is as sparse as RBF-FD's.
  where: §5.2, §7.7
  paper: the same nonzeros
  checks:
    - {experiment: fig12, statistic: ratio, quantity: nonzeros,
       of: {method: d-rbf-pu, weights: nearest, equation: poisson}, over: {method: rbf-fd},
       per: [domain], at_least: 0.75, at_most: 1.25}

- id: pu-same-accuracy
  topic: Against standard RBF-PU
  claim: D-RBF-PU and standard RBF-PU have nearly the same errors and orders.
  where: §5, §7.4, not shown
  paper: hard to tell apart
  needs: most
  checks:
    - &against-pu {experiment: standard_pu, statistic: ratio, quantity: error, of: {method: rbf-pu},
       over: {method: d-rbf-pu}, per: [domain, boundary], at_least: 0.5, at_most: 2}
    - {<<: *against-pu, statistic: order, at_least: -1, at_most: 1}

- id: pu-same-stability
  topic: Against standard RBF-PU
  claim: D-RBF-PU and standard RBF-PU have nearly the same stability constants.
  where: §7.4, not shown
  paper: hard to tell apart
  needs: most
  checks:
    - {<<: *against-pu, quantity: stability}

- id: pu-slower
  topic: Against standard RBF-PU
  claim: D-RBF-PU builds its matrix faster than standard RBF-PU.
  where: Abstract, §7.4
  paper: faster
  checks:
    - {experiment: standard_pu, statistic: ratio, quantity: setup_seconds, of: {method: rbf-pu},
       over: {method: d-rbf-pu}, per: [domain], at_least: 1.1}
  caveat: >-
    Our RBF-PU folds the Leibniz rule into the operator's coefficients, so on the same cover and
    weight it solves the same local systems for as many right-hand sides. D-RBF-PU gains by
    allowing the sparse weights, which RBF-PU cannot use.

- id: fd-mixed-2d
  topic: Against RBF-FD
  claim: On the star with a mixed boundary, D-RBF-PU beats RBF-FD at almost every stencil size.
  where: §7.5, Fig 7
  paper: smaller errors in almost all cases
  needs: most
  checks:
    - &against-fd {experiment: fig7, statistic: ratio, quantity: error, of: {method: rbf-fd, dim: 2},
       over: {method: d-rbf-pu}, per: [domain, degree, stencil_radius], at_least: 1}
  caveat: *erratic

- id: fd-mixed-3d
  topic: Against RBF-FD
  claim: In the ball with a mixed boundary, D-RBF-PU beats RBF-FD at almost every stencil size.
  where: §7.5, Fig 7
  paper: smaller errors in almost all cases
  needs: most
  checks:
    - {<<: *against-fd, of: {method: rbf-fd, dim: 3}}
  caveat: *coarse

- id: fd-mixed-order
  topic: Against RBF-FD
  claim: With a mixed boundary, D-RBF-PU converges at a higher order than RBF-FD.
  where: Fig 7, caption
  paper: higher orders
  needs: most
  checks:
    - {<<: *against-fd, statistic: order, of: {method: rbf-fd}, at_least: null, at_most: 0}
  caveat: *erratic

- id: fd-stability-larger
  topic: Against RBF-FD
  claim: In the ball, RBF-FD's stability constant is a hundred to a thousand times D-RBF-PU's.
  where: §7.5, Fig 8
  paper: 100 to 1,000 times
  needs: most
  checks:
    - {experiment: fig8, statistic: ratio, quantity: stability, of: {method: rbf-fd, dim: 3},
       over: {method: d-rbf-pu}, per: [degree, stencil_radius], at_least: 50, at_most: 2000}
  caveat: *coarse

- id: fd-stability-flat
  topic: Against RBF-FD
  claim: RBF-FD's stability constant does not grow notably with the number of nodes either.
  where: §7.5, Fig 8
  paper: no significant growth
  needs: most
  checks:
    - {experiment: fig8, statistic: growth, quantity: stability, of: {method: rbf-fd},
       per: [domain, degree, stencil_radius], at_most: 1}
  caveat: *erratic

- id: fd-dirichlet-same
  topic: Against RBF-FD
  claim: With a Dirichlet boundary, D-RBF-PU and RBF-FD have about the same errors and orders.
  where: §7.5, Fig 9
  paper: approximately the same
  needs: most
  checks:
    - &dirichlet {experiment: fig9, statistic: ratio, quantity: error, of: {method: d-rbf-pu},
       over: {method: rbf-fd}, per: [degree, weights], at_least: 0.5, at_most: 2}
    - {<<: *dirichlet, statistic: order, at_least: -1, at_most: 1}
  caveat: *coarse

- id: spectrum
  topic: Heat equation
  claim: In the disk and the ball, every eigenvalue of the discrete Laplacian lies left of zero.
  where: §7.6, Fig 10
  paper: all real parts negative
  checks:
    - {experiment: fig10, statistic: maximum, quantity: rightmost_eigenvalue,
       per: [domain, boundary], at_most: 0}
  caveat: *erratic

- id: heat-dirichlet
  topic: Heat equation
  claim: With a Dirichlet boundary, both methods solve the heat equation to order degree − 1.
  where: §7.6, Fig 11
  paper: order degree − 1 or better
  checks:
    - {experiment: fig11, statistic: order, quantity: error,
       of: {boundary: dirichlet, method: [d-rbf-pu, rbf-fd]},
       per: [domain, method, degree], relative_to: degree, at_least: -1.25}

- id: heat-mixed
  topic: Heat equation
  claim: >-
    With a mixed boundary, D-RBF-PU solves the heat equation in the disk and the ball to order
    degree − 1, with the hybrid and with the smooth weight.
  where: §7.6, Fig 11
  paper: order degree − 1 or better
  checks:
    - {experiment: fig11, statistic: order, quantity: error,
       of: {boundary: mixed, method: d-rbf-pu, domain: [disk, ball]},
       per: [domain, weights, degree], relative_to: degree, at_least: -1.25}
  caveat: *erratic

- id: heat-fd-blows-up
  topic: Heat equation
  claim: With a mixed boundary, RBF-FD blows up in the disk and the ball, with BDF4 and with BDF1.
  where: §7.6
  paper: blows up quickly
  checks:
    - {experiment: fig11, statistic: share, quantity: blown_up,
       of: {boundary: mixed, method: rbf-fd, domain: [disk, ball]},
       per: [domain, time_order], at_least: 0.5}
  caveat: >-
    An implicit step amplifies only those eigenvalues that lie in a bounded region of the right
    half-plane, so a blow-up depends on the node set.

- id: heat-bumpy-fails
  topic: Heat equation
  claim: In the bumpy ball, on irregular nodes with a mixed boundary, both methods fail.
  where: §7.6
  paper: no accurate result
  checks:
    - {experiment: fig11, statistic: share, quantity: inaccurate,
       of: {boundary: mixed, domain: bumpy-ball, method: [d-rbf-pu, rbf-fd]},
       per: [method], at_least: 0.5}

- id: gmres-iterations
  topic: Heat equation
  claim: GMRES with incomplete LU needs at most three iterations for a time step.
  where: §7.6
  paper: 2 to 3 iterations
  checks:
    - {experiment: fig11, statistic: maximum, quantity: iterations, of: {solver_used: ilu},
       per: [domain, method], at_most: 3}

- id: fewer-systems
  topic: Cost
  claim: D-RBF-PU solves about 16 times fewer local systems than RBF-FD in 2D, and 64 in 3D.
  where: §7.7
  paper: 16 and 64 times
  checks:
    - &plane {experiment: fig12, statistic: ratio, quantity: local_systems,
       of: {method: rbf-fd, dim: 2, equation: poisson}, over: {method: d-rbf-pu, weights: smooth},
       per: [domain], largest_from: 8000, at_least: 12}
    - &space {<<: *plane, of: {method: rbf-fd, dim: 3, equation: poisson}, largest_from: 3000,
       at_least: 48}
  caveat: >-
    The factor 4^d leaves out the centres on the boundary, which are many until the nodes number
    tens of thousands.

- id: local-speed-up
  topic: Cost
  claim: D-RBF-PU solves its local systems about 16 times as fast as RBF-FD in 2D, and 64 in 3D.
  where: §7.7
  paper: 16 and 64 times
  checks:
    - {<<: *plane, quantity: local_seconds}
    - {<<: *space, quantity: local_seconds}
  caveat: >-
    The estimate counts factorisations only. A patch also solves for each of its test points, and
    in compiled code that work is not negligible. Fig 12 shows the operation counts.

- id: setup-speed-up-2d
  topic: Cost
  claim: In 2D, D-RBF-PU builds its matrix 5 to 10 times as fast as RBF-FD, by weight.
  where: §7.7, Fig 12
  paper: about 5 (smooth), 9 (hybrid), 10 (nearest)
  checks:
    - {<<: *plane, quantity: setup_seconds, at_least: 3.75}
    - {<<: *plane, quantity: setup_seconds, over: &hybrid {method: d-rbf-pu, weights: hybrid},
       at_least: 6.75}
    - {<<: *plane, quantity: setup_seconds, over: &nearest {method: d-rbf-pu, weights: nearest},
       at_least: 7.5}
  caveat: &compiled >-
    The paper times MATLAB loops, whose overhead for each local system weighs most on RBF-FD.
    Here all methods share one compiled local solver. Fig 12 shows the operation counts.

- id: setup-speed-up-3d
  topic: Cost
  claim: In 3D, D-RBF-PU builds its matrix 20 to 40 times as fast as RBF-FD, by weight.
  where: §7.7, Fig 12
  paper: over 20 (smooth), 30 (hybrid), 40 (nearest)
  checks:
    - {<<: *space, quantity: setup_seconds, at_least: 20}
    - {<<: *space, quantity: setup_seconds, over: *hybrid, at_least: 30}
    - {<<: *space, quantity: setup_seconds, over: *nearest, at_least: 40}
  caveat: *compiled

- id: total-speed-up
  topic: Cost
  claim: Counting setup and solve, D-RBF-PU is 5 to 10 times as fast as RBF-FD in 2D and in 3D.
  where: §7.7, Conclusion
  paper: about 5 (smooth), 9 (hybrid), 10 (nearest)
  checks:
    - {<<: *plane, quantity: total_seconds, at_least: 3.75}
    - {<<: *plane, quantity: total_seconds, over: *hybrid, at_least: 6.75}
    - {<<: *plane, quantity: total_seconds, over: *nearest, at_least: 7.5}
    - {<<: *space, quantity: total_seconds, at_least: 3.75}
    - {<<: *space, quantity: total_seconds, over: *hybrid, at_least: 6.75}
    - {<<: *space, quantity: total_seconds, over: *nearest, at_least: 7.5}
  caveat: &solve-dominates >-
    Once setup is compiled, the global solve takes much of the time, and D-RBF-PU's matrix is no
    cheaper to solve with than RBF-FD's.

- id: solve-negligible-2d
  topic: Cost
  claim: In 2D, solving the global system takes a negligible part of the time.
  where: §7.7
  paper: negligible beside setup
  checks:
    - {experiment: fig12, statistic: maximum, quantity: solve_share, of: {dim: 2, equation: poisson},
       per: [method, weights], largest_from: 8000, at_most: 0.2}
  caveat: *solve-dominates

- id: heat-speed-up
  topic: Cost
  claim: The speed-ups over RBF-FD carry over to the heat equation (checked in 2D).
  where: §7.7, not shown
  paper: about 5 (smooth), 9 (hybrid), 10 (nearest)
  checks:
    - &heat {<<: *plane, quantity: total_seconds, of: {method: rbf-fd, dim: 2, equation: heat},
       at_least: 3.75}
    - {<<: *heat, over: *hybrid, at_least: 6.75}
    - {<<: *heat, over: *nearest, at_least: 7.5}
  caveat: *solve-dominates

- id: equal-error-gain
  topic: Cost
  claim: >-
    With Neumann conditions the gain doubles at equal accuracy, because RBF-FD needs more nodes
    for the same error.
  where: §7.7, not shown
  paper: about 2 times in 2D, more in 3D
  needs: most
  checks:
    - {experiment: fig7, statistic: equal-error, quantity: error,
       of: {method: rbf-fd, stencil_radius: 1.0}, over: {method: d-rbf-pu},
       per: [domain, degree], at_least: 1.5}
  caveat: *erratic
