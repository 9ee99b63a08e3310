from job_setup import logged

from bisslb.study.frames import read_frame
from bisslb.study.prepared import load_prepared
from bisslb.study.tables import write_hapmap_table

with logged(snakemake):
    write_hapmap_table(
        read_frame(snakemake.input.scores),
        snakemake.output,
        reported=snakemake.input.reported,
        shape=load_prepared(snakemake.input.matrix).values.shape,
        synthetic=snakemake.params.synthetic,
    )
