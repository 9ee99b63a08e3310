from job_setup import logged

from bisslb.study.provenance import write_provenance

with logged(snakemake):
    write_provenance(
        snakemake.output.provenance,
        records={part: snakemake.input[part] for part in ("simulations", "hapmap", "ppi")},
        data_files=snakemake.input.data,
        **snakemake.params.study,
    )
