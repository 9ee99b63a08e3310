from job_setup import logged

from bisslb.study.compiling import kernel_cache

# A kernel's cache is chosen when it is imported, so the other imports come after.
with logged(snakemake), kernel_cache(snakemake.params.kernels):
    from bisslb.analysis import fit_file
    from bisslb.study.running import original_options

    params, fit = snakemake.params, snakemake.params.fit
    fit_file(
        snakemake.input.path,
        snakemake.output.folder,
        **{role: snakemake.input.get(role) for role in ("labels", "column_labels", "truth")},
        **params.label_columns,
        **{name: fit[name] for name in ("method", "params", "implementation")},
        original_options=original_options(fit),
        read_options=params.read_options,
        seed=params.seed,
        n_jobs=snakemake.threads,
    )
