from job_setup import logged

from bisslb.study.compiling import kernel_cache
from bisslb.study.frames import settled, write_frame
from bisslb.study.prepared import load_prepared
from bisslb.study.scoring import in_sample_scores

with logged(snakemake):
    with kernel_cache(snakemake.params.code):
        scores = in_sample_scores(load_prepared(snakemake.input.matrix).values, snakemake.input.models)
    scores["source"] = snakemake.params.source
    write_frame(settled(scores), snakemake.output.scores)
    write_frame(scores[scores.duplicated("method", keep=False)], snakemake.output.sweep)
