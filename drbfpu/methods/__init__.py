"""D-RBF-PU, RBF-PU and RBF-FD."""
