from job_setup import logged

from bisslb.datasets.hapmap import prepare_hapmap, prepare_release24
from bisslb.study.accounts import write_account
from bisslb.study.prepared import save_prepared

with logged(snakemake):
    first, *bulk_files = snakemake.input.files
    matrix, ancestry = prepare_release24(bulk_files, panel=first) if bulk_files else prepare_hapmap(first)
    save_prepared(snakemake.output.matrix, matrix.values, ancestry)
    write_account(snakemake.output.account, matrix, snakemake.params.source, "genotypes")
