# The benchmark against other libraries. docs/peers.md explains every key.
run: peers

shared:
  fem_2d: &fem_2d
    start: 5000
    solvers: [pardiso-amd, superlu, pardiso, amg]
    settings:
      - {cell: quadrilateral, degree: [3, 4, 5, 6, 8]}
      - {cell: triangle, degree: 4}
  fem_3d: &fem_3d
    start: 6000
    solvers: [jacobi, amg, pardiso]
    settings:
      - {cell: [hexahedron, tetrahedron], degree: 2, tolerance: 1e-7}

peers:
  threads: 1
  repeats: 3
  repeat_seconds: 2
  problems:
    [square-dirichlet, square-mixed, disk-dirichlet, disk-mixed, ball-dirichlet, ball-mixed]
  tolerances:
    2d: [1e-6, 1e-8]
    3d: [1e-4, 1e-5]

  competitors:
    d-rbf-pu:
      2d:
        seconds: 10
        start: 1400
        solvers: &our_solvers [auto, direct, multigrid]
        settings: &ours_2d
          - {degree: [6, 8, 10], tolerance: 1e-7}
          - {degree: [8, 10, 12], tolerance: 1e-9}
      3d:
        seconds: 12
        start: 1400
        solvers: *our_solvers
        settings: &ours_3d
          - {degree: [4, 6, 7, 8], tolerance: 1e-7}
    d-rbf-pu-weak:
      2d:
        seconds: 10
        start: 1400
        solvers: *our_solvers
        settings:
          - {degree: [6, 8], tolerance: 1e-7}
          - {degree: [8, 10], tolerance: 1e-9}
      3d:
        seconds: 12
        start: 1400
        solvers: *our_solvers
        settings:
          - {degree: [4, 5, 6], tolerance: 1e-7}
    rbf-pu:
      2d: {seconds: 8, start: 1400, solvers: *our_solvers, settings: *ours_2d}
      3d: {seconds: 11, start: 1400, solvers: *our_solvers, settings: *ours_3d}
    rbf-fd:
      2d:
        seconds: 8
        start: 1400
        solvers: *our_solvers
        settings:
          - {degree: 6, tolerance: 1e-7}
          - {degree: 8, neighbours: [72, 90], tolerance: 1e-9}
          - {degree: 10, neighbours: [110, 132], tolerance: 1e-9}
      3d: {seconds: 11, start: 1400, solvers: *our_solvers, settings: *ours_3d}
    treverhines-rbf:
      2d:
        seconds: 60
        start: 2000
        solvers: [pardiso-amd, superlu, pardiso, jacobi, ilu-gmres]
        settings:
          - {kernel: phs7, degree: 6, stencil: 1.8, ghosts: all}
          - {kernel: phs9, degree: [8, 10], stencil: 1.6, ghosts: all}
          - {kernel: phs5, degree: 6, stencil: 1.5, ghosts: neumann}
      3d:
        seconds: 45
        start: 700
        solvers: [pardiso, jacobi, ilu-gmres]
        settings:
          - {kernel: phs7, degree: [4, 6], stencil: 1.9, ghosts: neumann, tolerance: 1e-7}
    treverhines-rbf-global:
      2d:
        seconds: 5
        start: 700
        solvers: [dense]
        settings:
          - {shape: [0.1, 0.12, 0.15], ghosts: all, ghost_distance: 2}
          - {shape: 0.1, ghosts: neumann, ghost_distance: 1}
      3d:
        seconds: 5
        start: 700
        solvers: [dense]
        settings:
          - {shape: [0.1, 0.11, 0.13], ghosts: neumann, ghost_distance: 1}
          - {shape: [0.12, 0.135], ghosts: all, ghost_distance: 1}
    rbflab:
      2d:
        seconds: 6
        start: 256
        solvers: [superlu]
        settings:
          - {kernel: imq, shape: [0.07, 0.09], ghosts: all}
          - {kernel: gaussian, shape: 0.25, ghosts: all}
          - {kernel: phs5, degree: 3, stencil: 1.8}
      3d:
        seconds: 8
        start: 400
        solvers: [dense]
        settings:
          - {kernel: imq, shape: 0.1, ghosts: all}
          - {kernel: gaussian, shape: [0.19, 0.22, 0.26], ghosts: all}
    scikit-fem:
      2d: {seconds: 6, <<: *fem_2d}
      3d: {seconds: 20, <<: *fem_3d}
    scikit-fem-batched:
      2d: {seconds: 3, <<: *fem_2d}
      3d: {seconds: 8, <<: *fem_3d}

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
