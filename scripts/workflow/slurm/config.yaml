# For Snakemake 7. Choose a partition, account or time limit with SBATCH_PARTITION,
# SBATCH_ACCOUNT and SBATCH_TIMELIMIT in the environment.
cluster: sbatch --parsable --job-name=culver-{rule} --cpus-per-task={threads} --mem={resources.mem_mb}M --output=logs/slurm-%j.out
cluster-status: culver-job-status
cluster-cancel: scancel
jobs: 200
latency-wait: 60
keep-going: true
