"""The weak form: the hats of the cells test the approximant of the patches."""
