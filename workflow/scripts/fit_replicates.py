from job_setup import logged

from bisslb.study.compiling import kernel_cache
from bisslb.study.records import write_record
from bisslb.study.replicates import run_replicates

with logged(snakemake):
    job, params = snakemake.wildcards, snakemake.params
    replicates = range(int(job.first), int(job.last) + 1)
    with kernel_cache(params.method_code):
        rows = run_replicates(job.simulation, float(job.level), replicates, **params.settings, n_jobs=snakemake.threads)
        write_record(snakemake.output.record, rows)
