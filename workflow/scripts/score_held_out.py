from job_setup import logged

from bisslb.study.compiling import kernel_cache

# A kernel's cache is chosen when it is imported, so the other imports come after.
with logged(snakemake), kernel_cache(snakemake.params.code):
    from bisslb.study.frames import write_frame
    from bisslb.study.prepared import load_prepared
    from bisslb.study.scoring import held_out_scores
    from bisslb.study.splitting import Split

    whole, train = (load_prepared(path).values for path in (snakemake.input.matrix, snakemake.input.train))
    scores = held_out_scores(Split(train, whole - train), snakemake.input.models, snakemake.params.svd_ranks)
    write_frame(scores.assign(source=snakemake.params.source), snakemake.output.scores)
