# Section 3 of the paper: simulate and fit, gather the scores, and draw Figures 1 and 2.

SIMULATION_RECORDS = list(simulations.batch_files(PLAN, f"{OUT}/fits/simulations"))


rule simulations:
    """Target: the scores of both simulations, and their figures."""
    input:
        f"{OUT}/tables/simulations.tsv",
        figure_files("fig1_performance"),
        figure_files("fig2_bicluster_count"),
        figure_files("run_time"),


rule plot_simulations:
    """Target: the three figures of the simulations."""
    input:
        figure_files("fig1_performance"),
        figure_files("fig2_bicluster_count"),
        figure_files("run_time"),


rule fit_replicates:
    """Simulate, fit and score a batch of replicates for one method at one noise level. Only the scores are kept."""
    output:
        record=f"{OUT}/fits/simulations/{{simulation}}/{{level}}/{{method}}/{{first}}-{{last}}.json",
    log:
        f"{OUT}/logs/fit_replicates/{{simulation}}/{{level}}/{{method}}/{{first}}-{{last}}.log",
    conda:
        method_environment
    threads: 1
    resources:
        **fit_resources("simulations", lambda wildcards: int(wildcards.last) - int(wildcards.first) + 1),
    params:
        call=fit_call("bisslb.study.cases.simulations.replicates:fit_batch"),
        batch=lambda wildcards: dict(wildcards.items()),
        settings=lambda wildcards: simulations.replicate_job(PLAN, wildcards.simulation, wildcards.method),
        kernels=kernel_folder,
        n_jobs=job_threads,
    script:
        SCRIPT


rule gather_simulations:
    """Join the batches into one table, with a row for each simulation, noise level, replicate and method."""
    input:
        records=SIMULATION_RECORDS,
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
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.simulations.table:gather"),
        replicates=CONFIG["simulations"]["replicates"],
    script:
        SCRIPT


rule plot_performance:
    """Figure 1: each method's mean CE, CS, relevance and recovery against noise."""
    input:
        table=f"{OUT}/tables/simulations.tsv",
    output:
        paths=in_report(figure_files("fig1_performance"), "Simulations", "Figure 1", caption="fig1_performance"),
    log:
        f"{OUT}/logs/plot_performance.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.simulations.figures:draw_performance"),
    script:
        SCRIPT


rule plot_bicluster_count:
    """Figure 2: the number of biclusters that each method finds, against noise."""
    input:
        table=f"{OUT}/tables/simulations.tsv",
    output:
        paths=in_report(figure_files("fig2_bicluster_count"), "Simulations", "Figure 2", caption="fig2_bicluster_count"),
    log:
        f"{OUT}/logs/plot_bicluster_count.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.simulations.figures:draw_bicluster_count"),
        n_true=CONFIG["simulations"]["design"]["n_biclusters"],
    script:
        SCRIPT


rule plot_run_time:
    """The seconds that each method takes for a simulated matrix. The paper has no such figure."""
    input:
        table=f"{OUT}/tables/simulations.tsv",
    output:
        paths=in_report(figure_files("run_time"), "Simulations", "Run time", caption="run_time_figure"),
    log:
        f"{OUT}/logs/plot_run_time.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.simulations.figures:draw_run_time"),
    script:
        SCRIPT
