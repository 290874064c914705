"""Global solvers, stability estimates and spectra."""
