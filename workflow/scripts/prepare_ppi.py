from job_setup import logged

from bisslb.datasets.dip import prepare_dip
from bisslb.study.accounts import write_account
from bisslb.study.prepared import save_prepared

with logged(snakemake):
    matrix = prepare_dip(*snakemake.input.files, **snakemake.params.options)
    save_prepared(snakemake.output.matrix, matrix.values)
    write_account(snakemake.output.account, matrix, snakemake.params.source, "interactions")
