"""The benchmark behind the Snakemake workflow."""
