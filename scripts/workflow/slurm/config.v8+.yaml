# For Snakemake 8 and later, with snakemake-executor-plugin-cluster-generic.
executor: cluster-generic
cluster-generic-submit-cmd: sbatch --parsable --job-name=culver-{rule} --cpus-per-task={threads} --mem={resources.mem_mb}M --output=logs/slurm-%j.out
cluster-generic-status-cmd: culver-job-status
cluster-generic-cancel-cmd: scancel
jobs: 200
latency-wait: 60
keep-going: true
