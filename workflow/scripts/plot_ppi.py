from job_setup import logged

from bisslb.plots.ppi import plot_ppi
from bisslb.study.frames import read_frame, tabulated_models
from bisslb.study.prepared import load_prepared

with logged(snakemake):
    values, params = load_prepared(snakemake.input.matrix).values, snakemake.params
    models = tabulated_models(read_frame(snakemake.input.scores), snakemake.input.models)
    plot_ppi(values, models, snakemake.output, window=params.window, synthetic=params.synthetic)
