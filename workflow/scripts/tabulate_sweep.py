from job_setup import logged

from bisslb.study.frames import read_frame
from bisslb.study.tables import write_sweep_table

with logged(snakemake):
    write_sweep_table(read_frame(snakemake.input.scores), snakemake.output, synthetic=snakemake.params.synthetic)
