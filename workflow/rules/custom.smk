rule datasets:
    """Target: a result folder for each of your own data sets and its methods."""
    input:
        part_outputs("datasets"),


rule fit_dataset:
    """What `bisslb fit` does, for one entry of `datasets` and one method."""
    input:
        unpack(lambda wildcards: dataset_files(wildcards.dataset)),
    output:
        folder=report(
            directory(f"{OUT}/datasets/{{dataset}}/{{method}}"),
            patterns=["{page}.html"],
            caption="../report/dataset.rst",
            category="Your data sets",
            labels={"data set": "{dataset}", "method": "{method}"},
        ),
    log:
        f"{OUT}/logs/fit_dataset/{{dataset}}/{{method}}.log",
    wildcard_constraints:
        dataset=any_of(STUDY["datasets"]),
    conda:
        method_environment
    threads: 1
    resources:
        mem_mb=fit_memory("datasets"),
        runtime=fit_minutes("datasets"),
    params:
        fit=lambda wildcards: PLAN.fit(STUDY["datasets"][wildcards.dataset], wildcards.method),
        read_options=lambda wildcards: canonical(STUDY["datasets"][wildcards.dataset].get("read_options", {})),
        label_columns=lambda wildcards: label_columns(wildcards.dataset),
        seed=STUDY["seed"],
        method_code=method_code,
        kernels=kernel_folder,
        code=dataset_code("fit_dataset.py"),
    script:
        "../scripts/fit_dataset.py"
