rule hapmap:
    """Target: Table 1 and Figure 3."""
    input:
        part_outputs("hapmap"),


rule fit_hapmap:
    input:
        matrix=rules.prepare_hapmap.output.matrix,
    output:
        model=f"{OUT}/fits/hapmap/{{method}}.{{cap}}.npz",
        record=f"{OUT}/fits/hapmap/{{method}}.{{cap}}.json",
    log:
        f"{OUT}/logs/fit_hapmap/{{method}}.{{cap}}.log",
    priority: 20
    conda:
        method_environment
    threads: 1
    resources:
        mem_mb=fit_memory("hapmap"),
        runtime=fit_minutes("hapmap"),
    params:
        settings=lambda wildcards: PLAN.matrix_job("hapmap", wildcards.method, wildcards.cap),
        method_code=method_code,
        kernels=kernel_folder,
        code=code("fit_matrix.py"),
    script:
        "../scripts/fit_matrix.py"


rule score_hapmap:
    input:
        matrix=rules.prepare_hapmap.output.matrix,
        models=fit_files("hapmap", PLAN.hapmap_fits()),
        records=fit_files("hapmap", PLAN.hapmap_fits(), "json"),
    output:
        scores=f"{OUT}/scores/hapmap.tsv",
    log:
        f"{OUT}/logs/score_hapmap.log",
    priority: 20
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        source=STUDY["hapmap"]["source"],
        code=code("score_hapmap.py"),
    script:
        "../scripts/score_hapmap.py"


rule tabulate_hapmap:
    input:
        matrix=rules.prepare_hapmap.output.matrix,
        scores=rules.score_hapmap.output.scores,
        reported=REPORTED,
    output:
        report(
            f"{OUT}/tables/table1_hapmap.tsv",
            caption="../report/table1_hapmap.rst",
            category=category("hapmap"),
            labels={"result": "Table 1"},
        ),
        f"{OUT}/tables/table1_hapmap.md",
        f"{OUT}/tables/table1_hapmap.tex",
    log:
        f"{OUT}/logs/tabulate_hapmap.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        synthetic=PLAN.is_synthetic("hapmap"),
        code=code("tabulate_hapmap.py"),
    script:
        "../scripts/tabulate_hapmap.py"


rule plot_hapmap:
    input:
        matrix=rules.prepare_hapmap.output.matrix,
        scores=rules.score_hapmap.output.scores,
        models=fit_files("hapmap", PLAN.hapmap_fits(), only=DRAWN),
    output:
        report(
            f"{OUT}/figures/fig3_hapmap.png",
            caption="../report/fig3_hapmap.rst",
            category=category("hapmap"),
            labels={"result": "Figure 3"},
        ),
        f"{OUT}/figures/fig3_hapmap.pdf",
    log:
        f"{OUT}/logs/plot_hapmap.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        synthetic=PLAN.is_synthetic("hapmap"),
        code=code("plot_hapmap.py"),
    script:
        "../scripts/plot_hapmap.py"
