from job_setup import logged

from bisslb.datasets.fetch import fetch

with logged(snakemake):
    params = snakemake.params
    print(fetch(snakemake.wildcards.name, params.url, params.sha256, snakemake.output.file, params.data_dir))
