# Published benchmarks and classical closed forms. docs/verification.md explains the keys.
# Mitchell (2013) is W. F. Mitchell, "A collection of 2D elliptic problems for testing adaptive
# grid refinement algorithms". Values computed with NGSolve were computed at two resolutions.
run: verification

verification:
  methods: [d-rbf-pu, rbf-pu, rbf-fd]
  threads: 2
  seconds: 120
  benchmarks:
    corner:
      file: benchmarks/corner.yaml
      topic: Adaptive refinement
      title: "NIST 2: a re-entrant corner"
      source: Mitchell (2013), NIST problem 2
      within: 1e-4
      exact:
        u: hypot(x, y)^(2/3)*sin(2/3*(3*pi/4 + atan2(-x - y, y - x)))
      also_at: [[-0.001, 0.001], [-1e-05, 1e-05]]
    slit:
      file: benchmarks/slit.yaml
      topic: Adaptive refinement
      title: "NIST 2: nearly a slit"
      source: Mitchell (2013), NIST problem 2
      within: 1e-3
      exact:
        u: hypot(x, y)^0.501596578280*cos(0.501596578280*atan2(y, x))
      also_at: [[0.001, 0], [1e-05, 0]]
    peak:
      file: benchmarks/peak.yaml
      topic: Adaptive refinement
      title: "NIST 4: a sharp peak"
      source: Mitchell (2013), NIST problem 4
      within: 1e-3
      exact:
        u: exp(-100000*((x - 0.51)^2 + (y - 0.117)^2))
      also_at: [[0.51, 0.117], [0.512, 0.117]]
    layer:
      file: benchmarks/layer.yaml
      topic: Adaptive refinement
      title: "NIST 6: boundary layers"
      source: Mitchell (2013), NIST problem 6, at a width between its two standard ones
      within: 1e-3
      exact:
        u: (1 - exp(-(1 - x)/0.01))*(1 - exp(-(1 - y)/0.01))*cos(pi*(x + y))
      also_at: [[0.99, 0], [0, 0.99]]
    well:
      file: benchmarks/well.yaml
      topic: Adaptive refinement
      title: "NIST 9: the well"
      source: Mitchell (2013), NIST problem 9
      within: 1e-3
      exact:
        u: atan(50*(hypot(x - 0.5, y - 0.5) - 0.25))
      also_at: [[0.75, 0.5], [0.76, 0.5]]
    front:
      file: benchmarks/front.yaml
      topic: Adaptive refinement
      title: "NIST 9: the steep wave front"
      source: Mitchell (2013), NIST problem 9
      within: 0.01
      exact:
        u: atan(1000*(hypot(x + 0.05, y + 0.05) - 0.7))
      also_at: [[0.445, 0.445], [0.4457, 0.4457], [0.4443, 0.4443]]
    four-troubles:
      file: benchmarks/four-troubles.yaml
      topic: Adaptive refinement
      title: "NIST 12: multiple difficulties"
      source: Mitchell (2013), NIST problem 12
      within: 1e-3
      exact:
        u: hypot(x, y)^(2/3)*sin(2/3*(3*pi/4 + atan2(-x - y, y - x))) + atan(200*(hypot(x, y + 0.75) - 0.75)) + exp(-1000*((x + sqrt(5)/4)^2 + (y + 0.25)^2)) + exp(-100*(1 + y))
      also_at: [[-0.559, -0.25], [-0.5, -0.995], [-0.745, -0.75]]
    motz:
      file: benchmarks/motz.yaml
      topic: Adaptive refinement
      title: Motz's problem
      source: Motz (1947)
      within: 1e-4
      range: 500
      uncertainty: 1e-6
      references: computed with NGSolve
      values:
        - {of: u, at: [0.5, 0], reference: 317.06325}
        - {of: u, at: [-0.5, 0.5], reference: 88.4548}
        - {flow: 1, reference: 340.3171}
        - {flow: 2, reference: -340.3171}
    waves:
      file: benchmarks/waves.yaml
      topic: Adaptive refinement
      title: A plane wave near a resonance
      source: A classical closed form
      within: 1e-3
      exact:
        u: sin(36*x + 48*y)
    steep-conductivity:
      file: benchmarks/steep-conductivity.yaml
      topic: Adaptive refinement
      title: A steep conductivity
      source: This project
      within: 1e-3
      range: 600
      uncertainty: 1e-6
      references: computed with NGSolve
      values:
        - {of: u, at: [0.25, 0.5], reference: 289.6003}
        - {of: u, at: [0.45, 0.3], reference: 41.2805}
        - {of: u, at: [0.75, 0.5], reference: 0.3104}
    radiation:
      file: benchmarks/radiation.yaml
      topic: Heat conduction
      title: "NAFEMS T2: a radiating bar"
      source: NAFEMS thermal test T2
      within: 1e-5
      range: 73
      uncertainty: 1e-7
      references: computed with NGSolve
      values:
        - {of: u, at: [0.1, 0.005], reference: 927.007606, published: "927"}
        - {flow: 1, reference: 405.8377}
        - {flow: 2, reference: -405.8377}
    slab:
      file: benchmarks/slab.yaml
      topic: Heat conduction
      title: "NAFEMS T3: a slab in time"
      source: NAFEMS thermal test T3
      within: 1e-4
      range: 59
      uncertainty: 1e-6
      references: computed with NGSolve
      values:
        - {of: u, at: [0.08, 0.005], reference: 36.603116, published: "36.60"}
    cooled-plate:
      file: benchmarks/cooled-plate.yaml
      topic: Heat conduction
      title: "NAFEMS T4: a cooled plate"
      source: NAFEMS thermal test T4
      within: 2e-3
      range: 100
      uncertainty: 1e-6
      references: computed with NGSolve
      values:
        - {of: u, at: [0.6, 0.2], reference: 18.253757, published: "18.3"}
        - {flow: 1, reference: 10287.5}
        - {flow: 3, reference: -10287.5}
    hollow-cylinder:
      file: benchmarks/hollow-cylinder.yaml
      topic: Heat conduction
      title: "NAFEMS: a hollow cylinder"
      source: NAFEMS axisymmetric test with a prescribed flux
      within: 2e-4
      range: 200
      uncertainty: 1e-6
      references: computed with NGSolve; the flows follow from the data
      values:
        - {of: u, at: [0.04, 0.04], reference: 332.97051, published: "332.97"}
        - {flow: 1, reference: -3769.911}
        - {flow: 2, reference: 3769.911}
    roof:
      file: benchmarks/roof.yaml
      topic: Heat conduction
      title: "ISO 10211, case 2: a roof section"
      source: ISO 10211:2007, validation case 2, as quoted in the validation report of HEAT2 7.0 and HEAT3 5.0
      within: 2e-3
      range: 17.6
      uncertainty: 1e-5
      references: computed with NGSolve
      values:
        - {of: u, at: [0, 0.0475], reference: 7.0642, published: "7.1", allowed: 0.1}
        - {of: u, at: [0.5, 0.0475], reference: 0.7613, published: "0.8", allowed: 0.1}
        - {of: u, at: [0, 0.0415], reference: 7.8972, published: "7.9", allowed: 0.1}
        - {of: u, at: [0.015, 0.0415], reference: 6.2723, published: "6.3", allowed: 0.1}
        - {of: u, at: [0.5, 0.0415], reference: 0.8275, published: "0.8", allowed: 0.1}
        - {of: u, at: [0, 0.0365], reference: 16.4079, published: "16.4", allowed: 0.1}
        - {of: u, at: [0.015, 0.0365], reference: 16.3336, published: "16.3", allowed: 0.1}
        - {of: u, at: [0, 0], reference: 16.7672, published: "16.8", allowed: 0.1}
        - {of: u, at: [0.5, 0], reference: 18.3337, published: "18.3", allowed: 0.1}
        - {flow: 1, reference: 9.49145, published: "9.5", allowed: 0.1}
        - {flow: 2, reference: -9.49145}
    battery:
      file: benchmarks/battery.yaml
      topic: Heat conduction
      title: "NIST 5: the battery"
      source: Mitchell (2013), NIST problem 5
      within: 0.01
      range: 199
      uncertainty: 2e-4
      references: computed with NGSolve
      values:
        - {of: u, at: [0, 12], reference: 199.205}
        - {of: u, at: [3, 2.5], reference: 39.88}
        - {of: u, at: [3, 20], reference: 82.92}
        - {of: u, at: [7, 12], reference: 123.383}
        - {of: u, at: [8.2, 12], reference: 3.8464}
    inclusion:
      file: benchmarks/inclusion.yaml
      topic: Heat conduction
      title: A round inclusion
      source: A classical closed form
      within: 1e-4
      exact:
        u: where(hypot(x, y) < 0.4, 2*x/(1 + 10000), x*(1 + (1 - 10000)/(1 + 10000)*0.4^2/(x^2 + y^2 + 1e-30)))
    heated-sphere:
      file: benchmarks/heated-sphere.yaml
      topic: Heat conduction
      title: A heated sphere, about its axis
      source: A classical closed form
      within: 1e-5
      exact:
        u: sin(2*hypot(x, y) + 1e-30)/(hypot(x, y) + 0.5e-30)
      references: from the closed form
      values:
        - {flow: 1, reference: -21.885479}
    point-source:
      file: benchmarks/point-source.yaml
      topic: Heat conduction
      title: Green's function of the disk
      source: A classical closed form
      within: 1e-3
      range: 0.35
      uncertainty: 1e-3
      references: from the closed form
      values:
        - {of: u, at: [0.3, 0.3], reference: 0.34070117}
        - {of: u, at: [0, 0], reference: 0.16235561}
        - {of: u, at: [-0.5, 0.1], reference: 0.05477847}
        - {of: u, at: [0.6, 0.2], reference: 0.15254385}
        - {flow: 1, reference: -1}
    notch:
      file: benchmarks/notch.yaml
      topic: Heat conduction
      title: An insulated re-entrant corner
      source: A classical closed form
      within: 5e-3
      exact:
        u: hypot(x, y)^(2/3)*cos(2/3*(3*pi/4 + atan2(-x - y, y - x)))
    smith-hutton-1e3:
      file: benchmarks/smith-hutton-1e3.yaml
      topic: Transport
      title: Smith and Hutton, Péclet 1e3
      source: Smith and Hutton (1982)
      within: 1e-3
      range: 2
      uncertainty: 5e-5
      references: computed with NGSolve
      values:
        - {of: u, at: [0.2, 0], reference: 1.99981}
        - {of: u, at: [0.4, 0], reference: 1.8266}
        - {of: u, at: [0.45, 0], reference: 1.49526}
        - {of: u, at: [0.5, 0], reference: 0.96693}
        - {of: u, at: [0.55, 0], reference: 0.45223}
        - {of: u, at: [0.6, 0], reference: 0.14683}
        - {of: u, at: [0.8, 0], reference: 0.00012}
    smith-hutton-1e6:
      file: benchmarks/smith-hutton-1e6.yaml
      topic: Transport
      title: Smith and Hutton, Péclet 1e6
      source: Smith and Hutton (1982)
      within: 5e-3
      range: 2
      uncertainty: 5e-5
      references: computed with NGSolve
      values:
        - {of: u, at: [0.2, 0], reference: 2.0}
        - {of: u, at: [0.4, 0], reference: 1.96394}
        - {of: u, at: [0.45, 0], reference: 1.76118}
        - {of: u, at: [0.5, 0], reference: 0.99994}
        - {of: u, at: [0.55, 0], reference: 0.23877}
        - {of: u, at: [0.6, 0], reference: 0.03605}
        - {of: u, at: [0.8, 0], reference: 1e-05}
    bratu:
      file: benchmarks/bratu.yaml
      topic: Nonlinear problems
      title: Bratu's problem at 6
      source: Bratu's problem, on its lower branch
      within: 1e-5
      range: 0.797
      references: computed with NGSolve
      values:
        - {of: u, at: [0.5, 0.5], reference: 0.797109063}
    fisher:
      file: benchmarks/fisher.yaml
      topic: Nonlinear problems
      title: Fisher's travelling wave
      source: A classical closed form
      within: 1e-4
      exact:
        u: 1/(1 + exp(x - 5*t))^2
    warm-conductor:
      file: benchmarks/warm-conductor.yaml
      topic: Nonlinear problems
      title: A conductivity that depends on u
      source: Kirchhoff's transformation of a harmonic function
      within: 1e-5
      exact:
        u: log(1 + 5*x*y)
    joule:
      file: benchmarks/joule.yaml
      topic: Nonlinear problems
      title: Joule heating
      source: A closed form
      within: 1e-5
      exact:
        v: exp(x)*cos(y)
        w: -exp(2*x)*cos(y)^2/2
    cook:
      file: benchmarks/cook.yaml
      topic: Elasticity and modes
      title: Cook's membrane
      source: Cook's test, at the middle of the loaded side
      within: 1e-3
      range: 25
      uncertainty: 1e-6
      references: computed with NGSolve
      values:
        - {of: uy, at: [48, 52], reference: 23.96774, published: "23.96"}
    membrane:
      file: benchmarks/membrane.yaml
      topic: Elasticity and modes
      title: "NAFEMS LE1: the elliptic membrane"
      source: NAFEMS test LE1. It checks a stress, and the estimate is of the displacement
      within: 3e-3
      range: 92.66
      references: computed with NGSolve
      values:
        - {of: syy, at: [2, 0], reference: 92.6582, published: "92.7"}
    vessel:
      file: benchmarks/vessel.yaml
      topic: Elasticity and modes
      title: Lamé's thick sphere
      source: Lamé's closed form
      within: 2e-3
      exact:
        ux: x/sqrt(x^2 + y^2 + z^2)^3*(100/7/1000)*(0.4*sqrt(x^2 + y^2 + z^2)^3 + 5.2)
    rubber-tube:
      file: benchmarks/rubber-tube.yaml
      topic: Elasticity and modes
      title: Lamé's tube, nearly incompressible
      source: Lamé's closed form
      within: 5e-3
      exact:
        ux: x*1.4999/10*0.1/3*(0.0002 + 4/(x^2 + y^2))
    l-drum:
      file: benchmarks/l-drum.yaml
      topic: Elasticity and modes
      title: The L-shaped drum
      source: Fox, Henrici and Moler (1967)
      within: 1e-3
      references: from the literature; the third is 2π²
      values:
        - {eigenvalue: 1, reference: 9.6397238}
        - {eigenvalue: 2, reference: 15.1972519}
        - {eigenvalue: 3, reference: 19.7392088}
