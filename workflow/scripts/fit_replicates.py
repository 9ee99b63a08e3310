from job_setup import logged

from bisslb.study.compiling import kernel_cache

# A kernel's cache is chosen when it is imported, so the other imports come after.
with logged(snakemake), kernel_cache(snakemake.params.kernels):
    from bisslb.study.records import write_record
    from bisslb.study.replicates import run_replicates

    job, params = snakemake.wildcards, snakemake.params
    replicates = range(int(job.first), int(job.last) + 1)
    rows = run_replicates(job.simulation, float(job.level), replicates, **params.settings, n_jobs=snakemake.threads)
    write_record(snakemake.output.record, rows)
