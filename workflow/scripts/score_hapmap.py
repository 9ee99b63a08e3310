from job_setup import logged

from bisslb.study.compiling import kernel_cache

# A kernel's cache is chosen when it is imported, so the other imports come after.
with logged(snakemake), kernel_cache(snakemake.params.code):
    from bisslb.study.frames import write_frame
    from bisslb.study.prepared import load_prepared
    from bisslb.study.scoring import hapmap_scores

    scores = hapmap_scores(load_prepared(snakemake.input.matrix), snakemake.input.models)
    write_frame(scores.assign(source=snakemake.params.source), snakemake.output.scores)
