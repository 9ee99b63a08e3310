# The user's own files: for each entry under `datasets` and each of its methods, the folder that `bisslb fit` writes.


rule datasets:
    """Target: those result folders."""
    input:
        [f"{OUT}/datasets/{name}/{method}" for name in CONFIG["datasets"] for method in own_files.methods(PLAN, name)],


rule fit_dataset:
    """Fit one method to one entry of `datasets`, and refit it to shuffled copies and to subsamples."""
    input:
        unpack(lambda wildcards: data_files(own_files.fitted_files(PLAN, wildcards.dataset))),
    output:
        folder=directory(f"{OUT}/fits/datasets/{{dataset}}/{{method}}"),
    log:
        f"{OUT}/logs/fit_dataset/{{dataset}}/{{method}}.log",
    wildcard_constraints:
        dataset=any_of(CONFIG["datasets"]),
    conda:
        method_environment
    threads: 1
    resources:
        **fit_resources("datasets", lambda wildcards: own_files.n_fits(PLAN, wildcards.dataset)),
    params:
        call=fit_call("bisslb.study.cases.datasets.fitting:fit_into_folder", *reader_modules()),
        settings=lambda wildcards: own_files.fit_job(PLAN, wildcards.dataset, wildcards.method),
        kernels=kernel_folder,
        n_jobs=job_threads,
    script:
        SCRIPT


rule draw_dataset:
    """Make the result folder of that fit, with what the entry knows of its rows, columns and groups."""
    input:
        unpack(lambda wildcards: all_located(own_files.known_files(PLAN, wildcards.dataset))),
        fit=f"{OUT}/fits/datasets/{{dataset}}/{{method}}",
    output:
        folder=report(
            directory(f"{OUT}/datasets/{{dataset}}/{{method}}"),
            patterns=["{page}.html"],
            caption="../report/dataset.rst",
            category="Your data sets",
            labels={"data set": "{dataset}", "method": "{method}"},
        ),
    log:
        f"{OUT}/logs/draw_dataset/{{dataset}}/{{method}}.log",
    wildcard_constraints:
        dataset=any_of(CONFIG["datasets"]),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(MEMORY_MB["datasets"]),
    params:
        call=call("bisslb.study.cases.datasets.drawing:draw_folder") | {"page": page_fingerprint()},
        columns=lambda wildcards: own_files.label_columns(PLAN, wildcards.dataset),
        n_groups=lambda wildcards: own_files.n_groups(PLAN, wildcards.dataset),
        shown=lambda wildcards: own_files.shown(PLAN, wildcards.dataset),
        kernels=SCORING_KERNELS,
    script:
        SCRIPT
