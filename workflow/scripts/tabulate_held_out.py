from job_setup import logged

from bisslb.study.frames import read_frame
from bisslb.study.tables import write_held_out_table

with logged(snakemake):
    scores, params = read_frame(*snakemake.input.scores), snakemake.params
    write_held_out_table(scores, snakemake.output, fraction=params.fraction, synthetic=params.synthetic)
