# Snakemake loads this profile by itself, also beneath any other that you name.

# A data file that cannot be had stops its own branch only.
keep-going: true
# A run that was killed goes on from its finished jobs.
rerun-incomplete: true
# "code" is left out: it goes by a script's date, and every rule has a hash of its code among its params instead.
rerun-triggers: [mtime, params, input, software-env]
# Nearly all jobs take one core, so the default solver has nothing to gain.
scheduler: greedy
