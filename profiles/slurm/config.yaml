# snakemake --profile profiles/slurm
# Add your site's slurm_account and slurm_partition with --default-resources, or in its own profile.
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60
retries: 1  # with twice the memory and time

# The login node's memory must not cap what a job may ask for.
resources:
  mem_mb: 1000000000

# One submission takes a batch of cases from nodes to errors. Timing has its own, exclusive one.
groups:
  nodes: batch
  cover: batch
  assemble: batch
  solve: batch
  stability: batch
  spectrum: batch
