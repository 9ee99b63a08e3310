from job_setup import logged

from bisslb.simulate import derive_seed
from bisslb.study.prepared import load_prepared, save_prepared
from bisslb.study.splitting import hide_interactions

with logged(snakemake):
    seed = derive_seed(snakemake.params.seed, "split", int(snakemake.wildcards.split))
    split = hide_interactions(load_prepared(snakemake.input.matrix).values, snakemake.params.fraction, seed)
    save_prepared(snakemake.output.train, split.train)
