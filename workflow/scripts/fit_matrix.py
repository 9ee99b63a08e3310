from job_setup import logged

from bisslb.study.compiling import kernel_cache
from bisslb.study.records import write_record
from bisslb.study.stored_fits import fit_and_store

with logged(snakemake):
    params, output = snakemake.params, snakemake.output
    with kernel_cache(params.method_code):
        rows = fit_and_store(snakemake.input.matrix, output.model, **params.settings, n_jobs=snakemake.threads)
        write_record(output.record, rows)
