from job_setup import logged

from bisslb.plots.hapmap import plot_hapmap
from bisslb.study.frames import read_frame, tabulated_models
from bisslb.study.prepared import load_prepared

with logged(snakemake):
    values, ancestry = load_prepared(snakemake.input.matrix)
    models = tabulated_models(read_frame(snakemake.input.scores), snakemake.input.models)
    plot_hapmap(values, ancestry, models, snakemake.output, synthetic=snakemake.params.synthetic)
