from pathlib import Path

from job_setup import logged

from bisslb.study.publishing import publish

with logged(snakemake):
    publish(snakemake.input.files, Path(snakemake.input.provenance).parent, snakemake.params.destination)
