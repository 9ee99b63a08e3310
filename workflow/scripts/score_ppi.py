from job_setup import logged

from bisslb.study.compiling import kernel_cache

# A kernel's cache is chosen when it is imported, so the other imports come after.
with logged(snakemake), kernel_cache(snakemake.params.code):
    from bisslb.study.frames import settled, write_frame
    from bisslb.study.prepared import load_prepared
    from bisslb.study.scoring import in_sample_scores

    scores = in_sample_scores(load_prepared(snakemake.input.matrix).values, snakemake.input.models)
    scores["source"] = snakemake.params.source
    write_frame(settled(scores), snakemake.output.scores)
    write_frame(scores[scores.duplicated("method", keep=False)], snakemake.output.sweep)
