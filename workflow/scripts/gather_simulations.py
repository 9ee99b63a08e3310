from job_setup import logged

from bisslb.study.frames import simulation_scores, write_frame

with logged(snakemake):
    write_frame(simulation_scores(snakemake.input.records, snakemake.params.replicates), snakemake.output.table)
