rule simulations:
    """Target: the table of all simulated fits, and Figures 1 and 2."""
    input:
        part_outputs("simulations"),


rule fit_replicates:
    """Simulate, fit and score a batch of replicates for one method at one noise level."""
    output:
        record=f"{OUT}/fits/simulations/{{simulation}}/{{level}}/{{method}}/{{first}}-{{last}}.json",
    log:
        f"{OUT}/logs/fit_replicates/{{simulation}}/{{level}}/{{method}}/{{first}}-{{last}}.log",
    conda:
        method_environment
    threads: 1
    resources:
        mem_mb=fit_memory("simulations"),
        runtime=fit_minutes("simulations"),
    params:
        settings=lambda wildcards: PLAN.replicate_job(wildcards.simulation, wildcards.method),
        method_code=method_code,
        kernels=kernel_folder,
        code=code("fit_replicates.py"),
    script:
        "../scripts/fit_replicates.py"


rule gather_simulations:
    input:
        records=simulation_batches,
    output:
        table=report(
            f"{OUT}/tables/simulations.tsv",
            caption="../report/simulations.rst",
            category="Simulations",
            labels={"result": "All fits"},
        ),
    log:
        f"{OUT}/logs/gather_simulations.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        replicates=STUDY["simulations"]["replicates"],
        code=code("gather_simulations.py"),
    script:
        "../scripts/gather_simulations.py"


rule plot_simulations:
    input:
        table=rules.gather_simulations.output.table,
    output:
        performance=report(
            f"{OUT}/figures/fig1_performance.png",
            caption="../report/fig1_performance.rst",
            category="Simulations",
            labels={"result": "Figure 1"},
        ),
        performance_pdf=f"{OUT}/figures/fig1_performance.pdf",
        bicluster_count=report(
            f"{OUT}/figures/fig2_bicluster_count.png",
            caption="../report/fig2_bicluster_count.rst",
            category="Simulations",
            labels={"result": "Figure 2"},
        ),
        bicluster_count_pdf=f"{OUT}/figures/fig2_bicluster_count.pdf",
        run_time=report(
            f"{OUT}/figures/run_time.png",
            caption="../report/run_time_figure.rst",
            category="Simulations",
            labels={"result": "Run time"},
        ),
        run_time_pdf=f"{OUT}/figures/run_time.pdf",
    log:
        f"{OUT}/logs/plot_simulations.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        n_true=STUDY["simulations"]["design"]["n_biclusters"],
        code=code("plot_simulations.py"),
    script:
        "../scripts/plot_simulations.py"
