from job_setup import logged

from bisslb.analysis import fit_file
from bisslb.study.compiling import kernel_cache
from bisslb.study.running import original_options

with logged(snakemake):
    params, fit = snakemake.params, snakemake.params.fit
    with kernel_cache(params.method_code):
        fit_file(
            snakemake.input.path,
            snakemake.output.folder,
            **{role: snakemake.input.get(role) for role in ("labels", "column_labels", "truth")},
            **{name: fit[name] for name in ("method", "params", "implementation")},
            original_options=original_options(fit),
            read_options=params.read_options,
            seed=params.seed,
            n_jobs=snakemake.threads,
        )
