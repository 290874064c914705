# The benchmark against other libraries. docs/peers.md explains every key.
run: peers

shared:
  # Every competitor has the same seconds for its search.
  plane: &plane {seconds: 6}
  solid: &solid {seconds: 10}
  part: &part {seconds: 20}
  request: &request {seconds: 6}
  ours: &ours {start: 1400, solvers: [auto, direct, multigrid]}
  patches_2d: &patches_2d
    <<: [*plane, *ours]
    settings:
      - {degree: 8, tolerance: 1e-7}
      - {degree: [8, 10, 12], tolerance: 1e-9}
  stencils_2d: &stencils_2d
    <<: [*plane, *ours]
    settings:
      - {degree: 6, tolerance: 1e-7}
      - {degree: 8, neighbours: 72, tolerance: 1e-9}
      - {degree: 10, neighbours: 110, tolerance: 1e-9}
  dear_2d: &dear_2d
    <<: [*plane, *ours]
    settings:
      - {degree: [6, 8], tolerance: 1e-9}
  ours_3d: &ours_3d
    <<: [*solid, *ours]
    settings:
      - {degree: [4, 6, 7, 8], tolerance: 1e-7}
  dear_3d: &dear_3d
    <<: [*solid, *ours]
    start: 700
    settings:
      - {degree: [4, 6], tolerance: 1e-7}
  fem_2d: &fem_2d
    <<: *plane
    start: 5000
    solvers: [pardiso-amd, superlu, pardiso]
    settings:
      - {cell: quadrilateral, degree: [4, 5, 6, 8]}
      - {cell: triangle, degree: 4}
  fem_3d: &fem_3d
    <<: *solid
    start: 6000
    solvers: [jacobi, amg, pardiso]
    settings:
      - {cell: [hexahedron, tetrahedron], degree: 2, tolerance: 1e-7}

peers:
  threads: 1
  repeats: 3
  repeat_seconds: 2
  problems:
    [disk-dirichlet, disk-mixed, ball-dirichlet, ball-mixed, stl-bracket, stl-sink,
     adaptive-corner, adaptive-peak, adaptive-well]
  tolerances:
    2d: [1e-6, 1e-8]
    3d: [1e-4, 1e-5]
    stl: [5e-3]
    adaptive: [1e-3]

  competitors:
    d-rbf-pu: {2d: *patches_2d, 3d: *ours_3d}
    d-rbf-pu-weak:
      2d: *patches_2d
      3d:
        <<: [*solid, *ours]
        settings: [{degree: [4, 6], tolerance: 1e-7}]
      stl:
        <<: *part
        solvers: [auto]
        settings:
          - {count: [2000, 3000, 4500, 6000, 10000], degree: 2, tolerance: 1e-5}
          - {accuracy: [5e-2, 3e-2, 2e-2], degree: 2, tolerance: 1e-5}
      adaptive:
        <<: *request
        solvers: [auto]
        settings: [{}, {degree: [3, 4, 5]}]
    rbf-pu: {2d: *patches_2d, 3d: *ours_3d}
    rbf-pu-weak: {2d: *dear_2d, 3d: *dear_3d}
    rbf-fd: {2d: *stencils_2d, 3d: *dear_3d}
    rbf-fd-weak: {2d: *dear_2d, 3d: *dear_3d}
    ngsolve:
      2d:
        <<: *plane
        start: 5000
        solvers: [sparsecholesky]
        settings:
          - {degree: [6, 8, 10, 12, 15]}
          - {degree: [8, 12], cell: quadrilateral}
      3d:
        <<: *solid
        start: 13700  # on coarser meshes the error is erratic, and good settings would be dropped
        solvers: [sparsecholesky, bddc]
        settings:
          - {degree: [6, 7, 8], curvaturesafety: 1, tolerance: 1e-7}
          - {degree: 7, curvaturesafety: 2, halves: true, tolerance: 1e-7}
          - {degree: 10, curvaturesafety: 0.7, halves: true, tolerance: 1e-7}
      stl:
        <<: *part
        solvers: [sparsecholesky, bddc]
        settings:
          - {degree: [3, 4, 5], fineness: [very_coarse, coarse, moderate], curve: 2, optsteps3d: 1, tolerance: 1e-5}
          - {degree: [6, 7, 8], fineness: [coarse, moderate], curve: 2, optsteps3d: 1, tolerance: 1e-5}
          - {degree: [3, 4], maxh: [5, 7], curve: 2, optsteps3d: 1, tolerance: 1e-5}
          - {degree: [4, 5], fineness: fine, curve: 2, optsteps3d: 1, tolerance: 1e-5}
      adaptive:
        <<: *request
        solvers: [sparsecholesky]
        settings:
          - {degree: [3, 4, 5, 6], safety: [1, 3], marking: [0.25, 0.05]}
    treverhines-rbf:
      2d:
        <<: *plane
        start: 2000
        solvers: [pardiso-amd, superlu, pardiso]
        settings:
          - {kernel: phs7, degree: 6, stencil: 1.8, ghosts: all}
          - {kernel: phs9, degree: 8, stencil: 1.6, ghosts: all}
      3d:
        <<: *solid
        start: 700
        solvers: [pardiso, jacobi, ilu-gmres]
        settings:
          - {kernel: phs7, degree: [4, 6], stencil: 1.9, ghosts: neumann, tolerance: 1e-7}
    treverhines-rbf-global:
      2d:
        <<: *plane
        start: 700
        solvers: [dense]
        settings:
          - {shape: [0.1, 0.12, 0.15], ghosts: all, ghost_distance: 2}
          - {shape: 0.1, ghosts: neumann, ghost_distance: 1}
      3d:
        <<: *solid
        start: 700
        solvers: [dense]
        settings:
          - {shape: [0.1, 0.11, 0.13], ghosts: neumann, ghost_distance: 1}
          - {shape: [0.12, 0.135], ghosts: all, ghost_distance: 1}
    rbflab:
      2d:
        <<: *plane
        start: 256
        solvers: [dense]
        settings:
          - {kernel: imq, shape: [0.07, 0.09], ghosts: all}
          - {kernel: gaussian, shape: 0.25, ghosts: all}
      3d:
        <<: *solid
        start: 400
        solvers: [dense]
        settings:
          - {kernel: imq, shape: 0.1, ghosts: all}
          - {kernel: gaussian, shape: [0.19, 0.22, 0.26], ghosts: all}
    scikit-fem: {2d: *fem_2d, 3d: *fem_3d}
    scikit-fem-batched: {2d: *fem_2d, 3d: *fem_3d}

  matrices:
    2d:
      count: 50000
      method: {degree: 4}
      peer: {kernel: phs7, degree: 4, neighbours: 30}
      solvers: [pardiso-amd, superlu]
    3d:
      count: 20000
      method: {degree: 4}
      peer: {kernel: phs7, degree: 4, neighbours: 70}
      solvers: [jacobi]

  scaling:
    2d: {problem: square-dirichlet, counts: [10000, 100000, 1000000]}
    3d: {problem: ball-dirichlet, counts: [10000, 30000, 300000]}

  startup: 2000
