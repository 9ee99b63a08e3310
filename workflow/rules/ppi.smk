rule ppi:
    """Target: Table 2, the held-out and sweep tables, and Figure 4."""
    input:
        part_outputs("ppi"),


rule fit_ppi:
    """Fit the whole matrix, or what a split leaves of it. These are the longest jobs, so they start first."""
    input:
        matrix=f"{OUT}/data/{{matrix}}.npz",
    output:
        model=f"{OUT}/fits/{{matrix}}/{{method}}.{{cap}}.npz",
        record=f"{OUT}/fits/{{matrix}}/{{method}}.{{cap}}.json",
    log:
        f"{OUT}/logs/fit_ppi/{{matrix}}/{{method}}.{{cap}}.log",
    priority: 10
    conda:
        method_environment
    threads: 1
    resources:
        mem_mb=fit_memory("ppi"),
        runtime=fit_minutes("ppi"),
    params:
        settings=lambda wildcards: PLAN.matrix_job("ppi", wildcards.method, wildcards.cap),
        method_code=method_code,
        kernels=kernel_folder,
        code=code("fit_matrix.py"),
    script:
        "../scripts/fit_matrix.py"


rule score_ppi:
    input:
        matrix=rules.prepare_ppi.output.matrix,
        models=fit_files("ppi", in_sample_fits()),
        records=fit_files("ppi", in_sample_fits(), "json"),
    output:
        scores=f"{OUT}/scores/ppi.tsv",
        sweep=f"{OUT}/scores/ppi_sweep.tsv",
    log:
        f"{OUT}/logs/score_ppi.log",
    priority: 10
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        source=STUDY["ppi"]["source"],
        code=code("score_ppi.py"),
    script:
        "../scripts/score_ppi.py"


rule score_held_out:
    input:
        matrix=rules.prepare_ppi.output.matrix,
        train=rules.hide_interactions.output.train,
        models=fit_files("ppi_split{split}", PLAN.ppi_fits()),
        records=fit_files("ppi_split{split}", PLAN.ppi_fits(), "json"),
    output:
        scores=f"{OUT}/scores/ppi_split{{split}}.tsv",
    log:
        f"{OUT}/logs/score_held_out/{{split}}.log",
    priority: 10
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        source=STUDY["ppi"]["source"],
        svd_ranks=STUDY["ppi"]["held_out"]["svd_ranks"],
        code=code("score_held_out.py"),
    script:
        "../scripts/score_held_out.py"


rule tabulate_ppi:
    input:
        matrix=rules.prepare_ppi.output.matrix,
        scores=rules.score_ppi.output.scores,
        reported=REPORTED,
    output:
        report(
            f"{OUT}/tables/table2_ppi.tsv",
            caption="../report/table2_ppi.rst",
            category=category("ppi"),
            labels={"result": "Table 2"},
        ),
        f"{OUT}/tables/table2_ppi.md",
        f"{OUT}/tables/table2_ppi.tex",
    log:
        f"{OUT}/logs/tabulate_ppi.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        synthetic=PLAN.is_synthetic("ppi"),
        code=code("tabulate_ppi.py"),
    script:
        "../scripts/tabulate_ppi.py"


rule tabulate_held_out:
    input:
        scores=expand(rules.score_held_out.output.scores, split=splits()),
    output:
        report(
            f"{OUT}/tables/ppi_held_out.tsv",
            caption="../report/ppi_held_out.rst",
            category=category("ppi"),
            labels={"result": "Held-out interactions"},
        ),
        f"{OUT}/tables/ppi_held_out.md",
        f"{OUT}/tables/ppi_held_out.tex",
    log:
        f"{OUT}/logs/tabulate_held_out.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        fraction=STUDY["ppi"]["held_out"]["fraction"],
        synthetic=PLAN.is_synthetic("ppi"),
        code=code("tabulate_held_out.py"),
    script:
        "../scripts/tabulate_held_out.py"


rule tabulate_sweep:
    input:
        scores=rules.score_ppi.output.sweep,
    output:
        report(
            f"{OUT}/tables/ppi_sweep.tsv",
            caption="../report/ppi_sweep.rst",
            category=category("ppi"),
            labels={"result": "Sweep of K*"},
        ),
        f"{OUT}/tables/ppi_sweep.md",
        f"{OUT}/tables/ppi_sweep.tex",
    log:
        f"{OUT}/logs/tabulate_sweep.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        synthetic=PLAN.is_synthetic("ppi"),
        code=code("tabulate_sweep.py"),
    script:
        "../scripts/tabulate_sweep.py"


rule plot_ppi:
    input:
        matrix=rules.prepare_ppi.output.matrix,
        scores=rules.score_ppi.output.scores,
        models=fit_files("ppi", in_sample_fits(), only=DRAWN),
    output:
        report(
            f"{OUT}/figures/fig4_ppi.png",
            caption="../report/fig4_ppi.rst",
            category=category("ppi"),
            labels={"result": "Figure 4"},
        ),
        f"{OUT}/figures/fig4_ppi.pdf",
    log:
        f"{OUT}/logs/plot_ppi.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        window=STUDY["ppi"]["window"],
        synthetic=PLAN.is_synthetic("ppi"),
        code=code("plot_ppi.py"),
    script:
        "../scripts/plot_ppi.py"
