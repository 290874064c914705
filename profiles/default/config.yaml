# Snakemake reads this profile without being asked.
scheduler: greedy
show-failed-logs: true

# File names and stamps hold fingerprints of the code and the cases, which outlast .snakemake/.
rerun-triggers: [mtime, params]

# After kill -9 the same command resumes. The Snakefile takes a lock that dies with the process.
rerun-incomplete: true
nolock: true
