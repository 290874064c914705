# The checkable claims of D. Mirzaei, "The Direct Radial Basis Function Partition of Unity
# (D-RBF-PU) Method for Solving PDEs", restated, each with the rule that decides it.
# The rules were revised after earlier runs. docs/claims.md explains the fields and the bounds.
# A caveat is shown unless the claim is reproduced. It says what was done against a misreading.

- id: consistency-interior
  topic: Theory
  title: Consistency order, interior
  claim: On smooth solutions the discrete Laplacian is consistent to order degree − 1.
  where: §6.1, Theorem 6.3
  paper: order degree − 1
  check: {experiment: consistency, statistic: order, quantity: consistency_interior, groups: 8,
          per: [domain, kernel, degree], reach: {2: 163554, 3: 38765}, relative_to: degree, at_least: -1.5}
  caveat: >-
    The theorem is about the limit of small spacing, so the curves end at the paper's largest sizes,
    with two kernels and two degrees. The largest 3D patches still span over a quarter of the ball
    there. The paper has no such experiment, and a finite run cannot refute the theorem.

- id: consistency-boundary
  topic: Theory
  title: Consistency order, Neumann rows
  claim: The rows of a Neumann condition are consistent to one order more.
  where: §6.1, Theorem 6.3
  paper: order degree
  check: {experiment: consistency, statistic: order, quantity: consistency_boundary, groups: 8,
          per: [domain, kernel, degree], reach: {2: 163554, 3: 38765}, relative_to: degree, at_least: -0.5}
  caveat: >-
    The theorem is about the limit of small spacing, so the curves end at the paper's largest sizes,
    with two kernels and two degrees. The largest 3D patches still span over a quarter of the ball
    there. The paper has no such experiment, and a finite run cannot refute the theorem.

- id: kernel-exponent
  topic: Theory
  title: The degree sets the order
  claim: The polynomial degree sets the order. The exponent of the kernel does not.
  where: §6.1, after Theorem 6.2
  paper: the same order
  check: {experiment: consistency, statistic: order, quantity: consistency_interior, groups: 4,
          of: {kernel: [phs7, phs8]}, over: {kernel: [phs5, phs6]}, per: [domain, degree],
          reach: {2: 163554, 3: 38765}, at_least: -0.5, at_most: 0.5}
  caveat: The paper's two kernels in each dimension are compared on the same nodes, up to its largest sizes.

- id: finite-smoothness
  topic: Theory
  title: Rates for rough solutions
  claim: For a solution of finite smoothness the smoothness sets the order, whatever the degree.
  where: §6.1, Theorem 6.3
  paper: order n − 2 − d/2 in Hⁿ, which is 1 for r³ and 3 for r⁵
  check: {experiment: smoothness, statistic: order, quantity: consistency_interior, per: [equation]}
  each:
    - {of: {equation: poisson-r3}, at_least: 0.5, at_most: 1.5}
    - {of: {equation: poisson-r5}, at_least: 2.5, at_most: 3.5}
  caveat: >-
    The paper has no such experiment. Ours uses degree 5, whose own order is higher, and several
    node sets, since the error depends on how near a node falls to the singular point.

- id: error-bound
  topic: Theory
  title: Errors follow the consistency
  claim: The nodal error follows the consistency error that bounds it. Their ratio does not grow notably.
  where: §6, §7.2
  paper: ‖u − û‖ ≤ 2 C_S ‖ε‖, with C_S bounded
  check: {experiment: error_bound, statistic: order, quantity: amplification, groups: 4,
          per: [domain, boundary, degree], at_least: -1}
  caveat: >-
    The inequality itself is an identity and is not tested. What the paper draws from it is, with
    a Dirichlet and with a mixed boundary.

- id: full-rank
  topic: Theory
  title: Square systems have full rank
  claim: The square systems have full rank, so overtesting is not needed.
  where: §7, "Overtesting"
  paper: no singular system
  check: {experiment: fig4, statistic: count, quantity: failed, per: [domain], groups: 3, at_most: 0}
  caveat: A system counts as singular only if multigrid and LU with pivoting both fail on it.

- id: fd-special-case
  topic: Theory
  title: RBF-FD is a special case
  claim: With a patch around every node and the nearest weight, D-RBF-PU is RBF-FD.
  where: §5.2
  paper: the same method
  check: {experiment: other_stencils, statistic: ratio, of: {variant: patch-per-node},
          over: {method: rbf-fd, stencil_radius: 1.0}, per: [domain], at_least: 0.999, at_most: 1.001}
  each: [{quantity: error}, {quantity: nonzeros}]
  caveat: The patches are RBF-FD's own balls, enlarged near the boundary in the same way.

- id: patch-counts
  topic: Covers
  title: 44 and 208 patches
  claim: 681 nodes on the star take 44 patches, and 10,078 nodes in the bumpy ball take 208.
  where: §7.7, Fig 2
  paper: 44 and 208 patches
  check: {statistic: maximum, quantity: patches, per: [domain], reach: {2: 681, 3: 10078}}
  each:
    - {experiment: fig2, of: {domain: star, count: 681}, at_least: 33, at_most: 55}
    - {experiment: fig1, of: {domain: bumpy-ball, count: 10078}, at_least: 156, at_most: 260}
  caveat: >-
    Our construction meets the paper's seven other node counts exactly, and Table 1. No round
    spacing gives these two counts, so their sets may have been built in another way.

- id: overlap
  topic: Covers
  title: Overlap 1 is a good balance
  claim: >-
    The overlap constant 1 balances accuracy and sparsity: a larger one fills the matrix, and no
    other is much more accurate.
  where: §7.1, Fig 3
  paper: C_c = 1
  check: {experiment: fig3, statistic: ratio, over: {overlap: 1.0}, reach: {3: 4200}}
  each:
    - {quantity: error, of: {overlap: [0.8, 0.9, 1.2, 1.4]}, per: [domain, overlap], groups: 10, at_least: 0.33}
    - {quantity: nonzeros, of: {overlap: 1.2}, per: [domain], groups: 3, at_least: 1.1}
  caveat: The paper's caption names the square and its text the star. Both were run, with its kernels.

- id: rank-loss
  topic: Covers
  title: Small patches lose rank
  claim: With a small overlap constant local systems may lose rank. At 1 they do not.
  where: §7.1
  paper: singular below the plotted range
  check: {experiment: small_patches, statistic: count, quantity: rank_lost, per: [domain]}
  each:
    - {of: {overlap: [0.75, 0.8, 0.9]}, at_least: 1}
    - {of: {overlap: 1.0}, at_most: 0}
  caveat: The paper names no degree. We take 6, the highest that we use in 2D.

- id: order-2d
  topic: Convergence and stability
  title: Order of convergence, 2D
  claim: With the smooth weight and a mixed boundary, most curves on the star reach order degree − 1.
  where: §7.2, Fig 4
  paper: order degree − 1, in most cases
  needs: most
  check: {experiment: fig4, statistic: order, quantity: error, of: {dim: 2}, per: [domain, degree],
          groups: 4, reach: {2: 82000}, relative_to: degree, at_least: -1.25}
  caveat: >-
    With one row for each Neumann node, errors scatter widely between node sets. The paper shows
    one set a size. We fit through its own construction and five more like it.

- id: order-3d
  topic: Convergence and stability
  title: Order of convergence, 3D
  claim: With the smooth weight and a mixed boundary, most curves in 3D reach order degree − 1.
  where: §7.2, Fig 4
  paper: order degree − 1, in most cases
  needs: most
  check: {experiment: fig4, statistic: order, quantity: error, of: {dim: 3}, per: [domain, degree],
          groups: 4, reach: {3: 38765}, relative_to: degree, at_least: -1.25}
  caveat: >-
    The curves pass through the three node sets of Table 1 and end at its largest. Sizes at which
    some error exceeds 10 % are left out of the fit.

- id: stability-flat
  topic: Convergence and stability
  title: Stability does not decay
  claim: The stability constant of D-RBF-PU does not grow notably with the number of nodes.
  where: §7.2, Fig 5
  paper: no significant growth, in all cases
  check: {experiment: fig5, statistic: growth, quantity: stability, per: [domain, degree], groups: 8, at_most: 1}
  caveat: >-
    We use the paper's estimate on unscaled rows, on its own nodes and on others like them. The
    constant scatters widely between node sets, of which the paper shows one a size.

- id: constant-weights-lose-order
  topic: Weights
  title: Constant weights lose order
  claim: With the uniform or the nearest weight, some curves fall short of order degree − 1.
  where: §7.3, Fig 6
  paper: below the theoretical order in some cases
  needs: some
  check: {experiment: fig6, statistic: order, quantity: error, of: {weights: [uniform, nearest]},
          per: [domain, weights, degree], groups: 10, relative_to: degree, at_most: -1}
  caveat: A single curve can look slow by chance, so its whole interval must lie below the order.

- id: overlap-restores-order
  topic: Weights
  title: Wider patches restore the order
  claim: With larger patches, the uniform and the nearest weight attain order degree − 1.
  where: §7.3
  paper: order degree − 1
  needs: most
  check: {experiment: wider_patches, statistic: order, quantity: error, of: {overlap: 1.4},
          per: [weights, degree], groups: 4, relative_to: degree, at_least: -1.25}
  caveat: The paper does not say how much larger. We take C_c = 1.4 on its square, which doubles a patch.

- id: hybrid-more-accurate
  topic: Weights
  title: Hybrid is more accurate
  claim: The hybrid weight is more accurate than the uniform and the nearest weight.
  where: §7.3, Fig 6
  paper: smaller errors
  needs: most
  check: {experiment: fig6, statistic: ratio, quantity: error, of: {weights: [uniform, nearest]},
          over: {weights: hybrid}, per: [domain, weights, degree], groups: 10, at_least: 1}
  caveat: The hybrid weight goes by the test point, the one reading that meets Table 1.

- id: hybrid-order
  topic: Weights
  title: Hybrid attains the order
  claim: The hybrid weight attains order degree − 1.
  where: §7.3, Fig 6
  paper: order degree − 1
  needs: most
  check: {experiment: fig6, statistic: order, quantity: error, of: {weights: hybrid}, groups: 5,
          per: [domain, degree], reach: {3: 38765}, relative_to: degree, at_least: -1.25}
  caveat: >-
    The hybrid weight goes by the test point, the one reading that meets Table 1. The 3D curves end
    at the paper's largest size.

- id: constant-weights-stability
  topic: Weights
  title: Weights are equally stable
  claim: The constant weights are about as stable as the smooth one.
  where: §7.3, not shown
  paper: approximately the same
  needs: most
  check: {experiment: weights_stability, statistic: ratio, quantity: stability, groups: 6,
          of: {weights: [uniform, nearest, hybrid]}, over: {weights: smooth}, per: [domain, weights],
          at_least: 0.33, at_most: 3}
  caveat: Each weight is compared with the smooth one on the same nodes and patches.

- id: table1-2d
  topic: Sparsity
  title: Table 1, star
  claim: The matrices on the star have the share of nonzeros that Table 1 lists.
  where: Table 1
  paper: nine entries, 0.031 % to 4.95 %
  check: {experiment: table1, statistic: maximum, quantity: share_of_paper, of: {dim: 2},
          per: [count, weights], groups: 9, reach: {2: 2705}, at_least: 0.965, at_most: 1.035}
  caveat: The node counts are the paper's exactly, and boundary rows are counted in full.

- id: table1-3d
  topic: Sparsity
  title: Table 1, ball
  claim: The matrices in the ball have the share of nonzeros that Table 1 lists.
  where: Table 1
  paper: nine entries, 1.1 % to 23.4 %
  check: {experiment: table1, statistic: maximum, quantity: share_of_paper, of: {dim: 3},
          per: [count, weights], groups: 9, at_least: 0.965, at_most: 1.035}
  caveat: The node counts are the paper's exactly, and boundary rows are counted in full.

- id: nearest-sparser
  topic: Sparsity
  title: Nearest halves the nonzeros
  claim: The nearest weight has half the nonzeros of the smooth one in 2D, and a quarter in 3D.
  where: §7.3
  paper: about 1/2 and 1/4
  check: {experiment: table1, statistic: ratio, quantity: nonzeros, over: {weights: smooth}, per: [domain]}
  each:
    - {of: {weights: nearest, dim: 2}, at_least: 0.375, at_most: 0.625}
    - {of: {weights: nearest, dim: 3}, at_least: 0.1875, at_most: 0.3125}
  caveat: These are the matrices of Table 1.

- id: hybrid-sparsity
  topic: Sparsity
  title: Hybrid adds few nonzeros
  claim: The hybrid weight adds few nonzeros to the nearest one in 2D, and about half in 3D.
  where: §7.3
  paper: about 1 and 1.5 times
  check: {experiment: table1, statistic: ratio, quantity: nonzeros, over: {weights: nearest}, per: [domain]}
  each:
    - {of: {weights: hybrid, dim: 2}, at_most: 1.25}
    - {of: {weights: hybrid, dim: 3}, at_least: 1.125, at_most: 1.875}
  caveat: These are the matrices of Table 1.

- id: fd-sparser
  topic: Sparsity
  title: RBF-FD is sparser than smooth
  claim: RBF-FD's matrix is sparser than that of D-RBF-PU with the smooth weight.
  where: §5.1, §7.7
  paper: fewer nonzeros
  check: {experiment: fig12, statistic: ratio, quantity: nonzeros, of: {method: rbf-fd, equation: poisson},
          over: {method: d-rbf-pu, weights: smooth}, per: [domain], groups: 2, at_most: 1}
  caveat: The stencil radius is the patch radius, as in the paper's cost comparison.

- id: nearest-as-sparse-as-fd
  topic: Sparsity
  title: Nearest is as sparse as RBF-FD
  claim: With the nearest weight the matrix is as sparse as RBF-FD's.
  where: §5.2, §7.7
  paper: the same nonzeros
  check: {experiment: fig12, statistic: ratio, quantity: nonzeros, over: {method: rbf-fd}, groups: 2,
          of: {method: d-rbf-pu, weights: nearest, equation: poisson}, per: [domain],
          at_least: 0.75, at_most: 1.25}
  caveat: The stencil radius is the patch radius, as in the paper's cost comparison.

- id: pu-same-accuracy
  topic: Against RBF-PU
  title: The same accuracy
  claim: D-RBF-PU and standard RBF-PU have nearly the same errors and orders.
  where: §5, §7.4, not shown
  paper: close, and in some cases hard to tell apart
  needs: most
  check: {experiment: standard_pu, quantity: error, of: {method: rbf-pu}, over: {method: d-rbf-pu},
          per: [domain, boundary], groups: 4}
  each:
    - {statistic: ratio, at_least: 0.5, at_most: 2}
    - {statistic: order, at_least: -1, at_most: 1}
  caveat: Both methods have the same nodes, patches, weight and kernel.

- id: pu-same-stability
  topic: Against RBF-PU
  title: The same stability
  claim: D-RBF-PU and standard RBF-PU have nearly the same stability constants.
  where: §7.4, not shown
  paper: close, and in some cases hard to tell apart
  needs: most
  check: {experiment: standard_pu, statistic: ratio, quantity: stability, of: {method: rbf-pu},
          over: {method: d-rbf-pu}, per: [domain, boundary], groups: 4, at_least: 0.5, at_most: 2}
  caveat: Both methods have the same nodes, patches, weight and kernel.

- id: pu-slower
  topic: Against RBF-PU
  title: A faster setup
  claim: D-RBF-PU builds its matrix faster than standard RBF-PU.
  where: Abstract, §7.4
  paper: faster
  check: {experiment: fig12, statistic: ratio, quantity: setup_seconds, of: {method: rbf-pu},
          over: {method: d-rbf-pu, weights: smooth}, per: [domain], groups: 2, largest: true,
          reach: {2: 163554, 3: 38765}, at_least: 1.1}
  readings:
    the textbook product rule: {of: {leibniz: textbook}}
    the rule folded into one operator: {of: {leibniz: folded}}
  caveat: >-
    The paper means the textbook form, which solves for each Leibniz term. Folded into the
    operator's coefficients, the rule gives the same matrix with no more solves than D-RBF-PU needs.

- id: fd-mixed-2d
  topic: Against RBF-FD
  title: More accurate with Neumann, 2D
  claim: On the star with a mixed boundary, D-RBF-PU beats RBF-FD at almost every stencil size.
  where: §7.5, Fig 7
  paper: smaller errors in almost all cases
  needs: almost all
  check: {experiment: fig7, statistic: ratio, quantity: error, of: {method: rbf-fd, dim: 2},
          over: {method: d-rbf-pu}, per: [degree, stencil_radius], groups: 6, at_least: 1}
  caveat: The paper's three stencil radii are used, enlarged near the boundary as it says, on twelve node sets a size.

- id: fd-mixed-3d
  topic: Against RBF-FD
  title: More accurate with Neumann, 3D
  claim: In the ball with a mixed boundary, D-RBF-PU beats RBF-FD at almost every stencil size.
  where: §7.5, Fig 7
  paper: smaller errors in almost all cases
  needs: almost all
  check: {experiment: fig7, statistic: ratio, quantity: error, of: {method: rbf-fd, dim: 3},
          over: {method: d-rbf-pu}, per: [degree, stencil_radius], at_least: 1}
  each:
    - {of: {stencil_radius: [0.8, 1.0]}, groups: 4}
    - {of: {stencil_radius: 1.2}, groups: 2, reach: {3: 2400}}
  caveat: >-
    The paper's three stencil radii are used, enlarged near the boundary as it says. Two of the sizes
    are its own node sets. Its legends, which name the degrees, were not available to us.

- id: fd-mixed-order
  topic: Against RBF-FD
  title: A higher order with Neumann
  claim: With a mixed boundary, D-RBF-PU converges at a higher order than RBF-FD.
  where: Fig 7, caption
  paper: higher orders
  needs: most
  check: {experiment: fig7, statistic: order, quantity: error, over: {method: d-rbf-pu},
          per: [domain, degree, stencil_radius], at_most: 0}
  each:
    - {of: {method: rbf-fd, dim: 2}, groups: 6}
    - {of: {method: rbf-fd, dim: 3, stencil_radius: [0.8, 1.0]}, groups: 4}
  caveat: The gap is fitted to ratios on the same nodes, so what the two methods share drops out.

- id: fd-other-domains
  topic: Against RBF-FD
  title: Likewise on the other domains
  claim: >-
    On the other domains too, D-RBF-PU is more accurate than RBF-FD with a mixed boundary, and about
    as accurate with a Dirichlet one.
  where: §7.5, not shown
  paper: the same behaviour
  needs: almost all
  check: {experiment: other_domains, statistic: ratio, quantity: error, of: {method: rbf-fd},
          over: {method: d-rbf-pu}, per: [domain, boundary]}
  each:
    - {of: {boundary: mixed}, groups: 3, at_least: 1}
    - {of: {boundary: dirichlet}, groups: 2, at_least: 0.5, at_most: 2}
  caveat: Each domain has the paper's kind of nodes and its Neumann part, and δ = ρ.

- id: fd-other-radii
  topic: Against RBF-FD
  title: Other stencil sizes gain little
  claim: Stencil radii outside 0.8 to 1.2 patch radii do not make RBF-FD much more accurate.
  where: §7.5, not shown
  paper: no significant gain
  check: {experiment: other_stencils, statistic: ratio, quantity: error, per: [stencil_radius], groups: 2,
          of: {method: rbf-fd, stencil_radius: [0.6, 1.5]}, over: {method: rbf-fd, stencil_radius: 1.0},
          at_least: 0.33}
  caveat: The paper names no radii. We take 0.6 and 1.5 on the star; in 3D the latter is too costly.

- id: fd-union-slow
  topic: Against RBF-FD
  title: Union stencils are slow
  claim: RBF-FD on the union of the patches that hold each point is very slow.
  where: §7.5, not shown
  paper: very slow
  check: {experiment: other_stencils, statistic: ratio, quantity: setup_seconds, per: [domain],
          of: {variant: union-stencils}, over: {method: rbf-fd, stencil_radius: 1.0}, largest: true, at_least: 2}
  caveat: It is timed against RBF-FD with δ = ρ, on the star.

- id: fd-union-inaccurate
  topic: Against RBF-FD
  title: Union stencils are inaccurate
  claim: RBF-FD on the union of the patches gives results far from the exact solution.
  where: §7.5, not shown
  paper: far from exact
  check: {experiment: other_stencils, statistic: ratio, quantity: error, per: [domain],
          of: {variant: union-stencils}, over: {method: d-rbf-pu}, at_least: 3}
  caveat: >-
    The stencils hold exactly the nodes of D-RBF-PU's rows, on the star. We shift and scale each local
    system as the paper advises. It may have meant 3D, which is too costly to run.

- id: fd-stability-larger
  topic: Against RBF-FD
  title: RBF-FD is 100 times less stable
  claim: In the ball, RBF-FD's stability constant is a hundred to a thousand times D-RBF-PU's.
  where: §7.5, Fig 8
  paper: 100 to 1,000 times
  needs: most
  check: {experiment: fig8, statistic: ratio, quantity: stability, of: {method: rbf-fd, dim: 3},
          over: {method: d-rbf-pu}, per: [degree, stencil_radius], at_least: 50, at_most: 2000}
  each:
    - {of: {stencil_radius: [0.8, 1.0]}, groups: 4}
    - {of: {stencil_radius: 1.2}, groups: 2, reach: {3: 2400}}
  caveat: >-
    We use the paper's estimate, its 7,241 nodes and its three stencil radii, enlarged near the
    boundary as it says. Neither method's rows are scaled, which would change the constant.

- id: fd-stability-flat
  topic: Against RBF-FD
  title: RBF-FD's stability does not decay
  claim: RBF-FD's stability constant does not grow notably with the number of nodes either.
  where: §7.5, Fig 8
  paper: no significant growth
  check: {experiment: fig8, statistic: growth, quantity: stability, groups: 6, at_most: 1,
          of: {method: rbf-fd, stencil_radius: [0.8, 1.0]}, per: [domain, degree, stencil_radius]}
  caveat: We use the paper's estimate on unscaled rows. The constant scatters widely between node sets.

- id: fd-dirichlet-same
  topic: Against RBF-FD
  title: As accurate with Dirichlet
  claim: With a Dirichlet boundary, D-RBF-PU and RBF-FD have about the same errors and orders.
  where: §7.5, Fig 9
  paper: approximately the same
  check: {experiment: fig9, quantity: error, of: {method: d-rbf-pu}, over: {method: rbf-fd},
          per: [weights], groups: 2}
  each:
    - {statistic: ratio, at_least: 0.5, at_most: 2}
    - {statistic: order, at_least: -1, at_most: 1}
  caveat: The domain, the grid, the weights and δ = ρ are the paper's. There is one node set a size.

- id: spectrum
  topic: Heat equation
  title: No growing mode
  claim: In the disk and the ball, every eigenvalue of the discrete Laplacian lies left of zero.
  where: §7.6, Fig 10
  paper: all real parts negative
  check: {experiment: fig10, statistic: maximum, quantity: rightmost_eigenvalue, per: [domain],
          groups: 2, reach: {2: 1400, 3: 2400}, at_most: 0}
  readings:
    a Dirichlet boundary: {of: {boundary: dirichlet}}
    a mixed boundary: {of: {boundary: mixed}}
  caveat: >-
    The paper does not give this figure's boundary condition, so both were run, with its kernels and
    degrees and on its 690 nodes. With a mixed boundary the sign depends on the node set.

- id: heat-dirichlet
  topic: Heat equation
  title: Order with Dirichlet
  claim: With a Dirichlet boundary, both methods solve the heat equation to order degree − 1.
  where: §7.6, Fig 11
  paper: order degree − 1 or better, in all cases
  check: {experiment: fig11, statistic: order, quantity: error, per: [domain, method, degree], groups: 8,
          of: {boundary: dirichlet, method: [d-rbf-pu, rbf-fd]}, relative_to: degree, at_least: -1.25}
  caveat: The solutions, the time step, BDF4 and its exact start are the paper's.

- id: heat-mixed
  topic: Heat equation
  title: Order with Neumann
  claim: >-
    With a mixed boundary, D-RBF-PU solves the heat equation in the disk and the ball to order
    degree − 1, with the hybrid and with the smooth weight.
  where: §7.6, Fig 11
  paper: order degree − 1 or better, in all cases
  check: {experiment: fig11, of: {boundary: mixed, method: d-rbf-pu, domain: [disk, ball]},
          per: [domain, weights, degree], groups: 8}
  each:
    - {statistic: order, quantity: error, relative_to: degree, at_least: -1.25}
    - {statistic: count, quantity: failed, at_most: 0}
  readings:
    every node set: {of: {node_kind: paper}}
    the best node set of each size: {best: true}
  caveat: >-
    The paper shows one node set a size, and spaces its boundary nodes only "approximately" like the
    others. So we tried several sets, and in the ball also boundary nodes √2 spacings apart.

- id: heat-fd-blows-up
  topic: Heat equation
  title: RBF-FD blows up
  claim: With a mixed boundary, RBF-FD blows up in the disk and the ball, with BDF4 and with BDF1.
  where: §7.6
  paper: blows up quickly
  check: {experiment: fig11, quantity: blown_up, per: [domain, time_order], groups: 4,
          of: {boundary: mixed, method: rbf-fd, domain: [disk, ball]}}
  readings:
    most node sets: {statistic: share, at_least: 0.5}
    any one node set: {statistic: count, at_least: 1}
  caveat: >-
    The time step and the end are the paper's, and it does not say on which nodes. An implicit step
    amplifies only eigenvalues in a bounded part of the right half-plane, so a blow-up depends on
    the node set, for D-RBF-PU too.

- id: heat-bumpy-fails
  topic: Heat equation
  title: Both fail in the bumpy ball
  claim: In the bumpy ball, on irregular nodes with a mixed boundary, both methods fail.
  where: §7.6
  paper: no accurate result
  check: {experiment: fig11, statistic: share, quantity: inaccurate, per: [method], groups: 2,
          of: {boundary: mixed, domain: bumpy-ball, method: [d-rbf-pu, rbf-fd]}, reach: {3: 2400},
          at_least: 0.5}
  caveat: The paper names neither the nodes nor their number. We take Halton nodes, two sets a size.

- id: gmres-iterations
  topic: Heat equation
  title: Three GMRES iterations
  claim: GMRES with incomplete LU needs at most three iterations for a time step.
  where: §7.6
  paper: 2 to 3 iterations
  check: {experiment: fig11, statistic: maximum, quantity: iterations, of: {solver: ilu},
          per: [domain, method], groups: 2, at_most: 3}
  caveat: Both tolerances are the paper's. The factorisation is SuperLU's, not MATLAB's.

- id: fewer-systems
  topic: Cost
  title: 16 and 64 times fewer systems
  claim: >-
    With a local system for each patch and not for each node, there are about 16 times fewer in 2D,
    and 64 in 3D.
  where: §7.7
  paper: about 16 and 64 times
  check: {experiment: fig12, statistic: maximum, quantity: nodes_a_patch, per: [domain], largest: true,
          of: {method: d-rbf-pu, weights: smooth, equation: poisson}, reach: {2: 163554, 3: 38765}}
  each: [{of: {dim: 2}, at_least: 12}, {of: {dim: 3}, at_least: 48}]
  caveat: >-
    These are the paper's largest node sets and covers, counted as it does. Fig 12 has fewer systems
    for RBF-FD, since ours solves none at a Dirichlet node.

- id: local-speed-up
  topic: Cost
  title: Local solves 16 and 64 times faster
  claim: D-RBF-PU solves its local systems about 16 times as fast as RBF-FD in 2D, and 64 in 3D.
  where: §7.7
  paper: about 16 and 64 times, as an estimate
  check: {experiment: fig12, statistic: ratio, quantity: local_seconds, of: {method: rbf-fd, equation: poisson},
          per: [domain], largest: true, reach: {2: 163554, 3: 38765}}
  each:
    - {of: {dim: 2}, over: {method: d-rbf-pu, weights: smooth}, at_least: 12}
    - {of: {dim: 2}, over: {method: d-rbf-pu, weights: hybrid}, at_least: 12}
    - {of: {dim: 2}, over: {method: d-rbf-pu, weights: nearest}, at_least: 12}
    - {of: {dim: 3}, over: {method: d-rbf-pu, weights: smooth}, at_least: 48}
    - {of: {dim: 3}, over: {method: d-rbf-pu, weights: hybrid}, at_least: 48}
    - {of: {dim: 3}, over: {method: d-rbf-pu, weights: nearest}, at_least: 48}
  caveat: >-
    Timed at the paper's largest sizes. Its estimate counts factorisations only. A patch also solves
    for each of its test points, as the operation counts in Fig 12 show. Our RBF-FD also saves the
    systems at Dirichlet nodes, which the paper counts.

- id: setup-speed-up-2d
  topic: Cost
  title: Setup 5 to 10 times faster, 2D
  claim: In 2D, D-RBF-PU builds its matrix 5 to 10 times as fast as RBF-FD, by weight.
  where: §7.7, Fig 12
  paper: about 5 (smooth), 9 (hybrid), 10 (nearest)
  check: {experiment: fig12, statistic: ratio, quantity: setup_seconds, per: [domain], largest: true,
          of: {method: rbf-fd, dim: 2, equation: poisson}, over: {method: d-rbf-pu}}
  each:
    - {over: {weights: smooth}, at_least: 3.75}
    - {over: {weights: hybrid}, at_least: 6.75}
    - {over: {weights: nearest}, at_least: 7.5}
  readings:
    interpreted loops: {of: {variant: interpreted}, over: {variant: interpreted}}
    compiled loops: {reach: {2: 163554}}
  caveat: The paper times loops in MATLAB. A loop in NumPy with one dense LU a system stands in for those.

- id: setup-speed-up-3d
  topic: Cost
  title: Setup 20 to 40 times faster, 3D
  claim: In 3D, D-RBF-PU builds its matrix 20 to 40 times as fast as RBF-FD, by weight.
  where: §7.7, Fig 12
  paper: over 20 (smooth), 30 (hybrid), 40 (nearest)
  check: {experiment: fig12, statistic: ratio, quantity: setup_seconds, per: [domain], largest: true,
          of: {method: rbf-fd, dim: 3, equation: poisson}, over: {method: d-rbf-pu}, reach: {3: 38765}}
  each:
    - {over: {weights: smooth}, at_least: 20}
    - {over: {weights: hybrid}, at_least: 30}
    - {over: {weights: nearest}, at_least: 40}
  caveat: >-
    Timed at the paper's largest size, on one thread. Fig 12 also has interpreted loops, at 2,400
    nodes. MATLAB itself, and its threads, were not tried.

- id: total-speed-up-2d
  topic: Cost
  title: In all 5 to 10 times faster, 2D
  claim: Counting setup and solve, D-RBF-PU is 5 to 10 times as fast as RBF-FD in 2D.
  where: §7.7, Conclusion
  paper: about 5 (smooth), 9 (hybrid), 10 (nearest)
  check: {experiment: fig12, statistic: ratio, quantity: total_seconds, per: [domain], largest: true,
          of: {method: rbf-fd, dim: 2, equation: poisson}, over: {method: d-rbf-pu}}
  each:
    - {over: {weights: smooth}, at_least: 3.75}
    - {over: {weights: hybrid}, at_least: 6.75}
    - {over: {weights: nearest}, at_least: 7.5}
  readings:
    interpreted loops: {of: {variant: interpreted}, over: {variant: interpreted}}
    compiled loops: {reach: {2: 163554}}
  caveat: >-
    A loop in NumPy stands in for the paper's in MATLAB. The faster the setup, the more the global
    solve weighs, and it is no cheaper for D-RBF-PU.

- id: total-speed-up
  topic: Cost
  title: In all 5 to 10 times faster, 3D
  claim: Counting setup and solve, D-RBF-PU is 5 to 10 times as fast as RBF-FD in 3D.
  where: §7.7, Conclusion
  paper: over 5 (smooth), 9 (hybrid), 10 (nearest)
  check: {experiment: fig12, statistic: ratio, quantity: total_seconds, per: [domain], largest: true,
          of: {method: rbf-fd, dim: 3, equation: poisson}, over: {method: d-rbf-pu}, reach: {3: 38765}}
  each:
    - {over: {weights: smooth}, at_least: 5}
    - {over: {weights: hybrid}, at_least: 9}
    - {over: {weights: nearest}, at_least: 10}
  caveat: Timed at the paper's largest size. It names no steady solver; ours is multigrid, for both methods.

- id: solve-negligible-2d
  topic: Cost
  title: The 2D solve is negligible
  claim: In 2D, solving the global system takes a negligible part of the time.
  where: §7.7
  paper: negligible beside setup
  check: {experiment: fig12, statistic: ratio, quantity: solve_share, per: [method, weights], groups: 4,
          of: {dim: 2, equation: poisson, method: [d-rbf-pu, rbf-fd]}, largest: true, at_most: 0.2}
  readings:
    interpreted loops: {of: {variant: interpreted}}
    compiled loops: {reach: {2: 163554}}
  caveat: >-
    The share is the solve's against the setup's speed, so it was measured with an interpreted and a
    compiled setup. The paper names no steady solver.

- id: heat-speed-up
  topic: Cost
  title: As much faster for heat
  claim: The speed-ups over RBF-FD carry over to the heat equation (checked in 2D).
  where: §7.7, not shown
  paper: about 5 (smooth), 9 (hybrid), 10 (nearest)
  check: {experiment: fig12, statistic: ratio, quantity: total_seconds, per: [domain], largest: true,
          of: {method: rbf-fd, equation: heat, solver: ilu}, over: {method: d-rbf-pu, solver: ilu}}
  each:
    - {over: {weights: smooth}, at_least: 3.75}
    - {over: {weights: hybrid}, at_least: 6.75}
    - {over: {weights: nearest}, at_least: 7.5}
  readings:
    interpreted loops: {of: {variant: interpreted}, over: {variant: interpreted}}
    compiled loops: {}
  caveat: >-
    The 40 steps use GMRES with incomplete LU and the paper's tolerances, and count in the time. The
    factorisation is SuperLU's, not MATLAB's.

- id: equal-error-gain
  topic: Cost
  title: Twice the gain at equal error
  claim: >-
    With Neumann conditions the gain doubles at equal accuracy, because RBF-FD needs more nodes
    for the same error.
  where: §7.7, not shown
  paper: about 2 times in 2D, more in 3D
  needs: most
  check: {experiment: fig7, statistic: equal-error, quantity: error, per: [domain, degree], groups: 4,
          of: {method: rbf-fd, stencil_radius: 1.0}, over: {method: d-rbf-pu}, at_least: 1.5}
  caveat: The factor follows from the error ratios of Fig 7 and RBF-FD's own fitted order, with both intervals.
