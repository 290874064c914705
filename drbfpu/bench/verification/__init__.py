"""The verification run: published benchmarks and closed forms, solved by each method."""
