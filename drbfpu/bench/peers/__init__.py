"""The benchmark against other libraries: error against wall time, and the speed targets."""
