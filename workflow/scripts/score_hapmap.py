from job_setup import logged

from bisslb.study.frames import write_frame
from bisslb.study.prepared import load_prepared
from bisslb.study.scoring import hapmap_scores

with logged(snakemake):
    scores = hapmap_scores(load_prepared(snakemake.input.matrix), snakemake.input.models)
    write_frame(scores.assign(source=snakemake.params.source), snakemake.output.scores)
