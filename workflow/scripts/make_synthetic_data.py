from job_setup import logged

from bisslb.datasets.synthetic import write_genotypes, write_interactions

with logged(snakemake):
    write_genotypes(snakemake.output.genotypes, snakemake.params.seed)
    write_interactions(snakemake.output.interactions, snakemake.params.seed)
