# snakemake --profile profiles/slurm; see docs/reproducing.md.
executor: slurm
jobs: 200
# Memory and run time are multiplied by the number of the attempt.
retries: 2
# A shared file system can be slow to show a job's output on the login node.
latency-wait: 60
# For the few rules that run on the login node.
local-cores: 1

# For what a rule does not state itself.
default-resources:
  runtime: 30 * attempt
  # Without these lines, jobs go to your default account and the cluster's default partition.
  # slurm_account: my_account
  # slurm_partition: my_partition
