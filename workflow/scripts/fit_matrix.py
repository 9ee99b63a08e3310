from job_setup import logged

from bisslb.study.compiling import kernel_cache

# A kernel's cache is chosen when it is imported, so the other imports come after.
with logged(snakemake), kernel_cache(snakemake.params.kernels):
    from bisslb.study.records import write_record
    from bisslb.study.stored_fits import fit_and_store

    params, output = snakemake.params, snakemake.output
    rows = fit_and_store(snakemake.input.matrix, output.model, **params.settings, n_jobs=snakemake.threads)
    write_record(output.record, rows)
