# See docs/cluster.md. Each rule sets its own threads, memory and run time.
executor: slurm
jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
keep-going: true

# slurm-status-command: squeue # If the cluster keeps no accounting.
default-resources:
  # slurm_account: my_account
  # slurm_partition: my_partition
  tasks: 1
