# The methods that take values, on simulated counts and on tables of other kinds than 0 and 1. Not in the paper.

COUNT_REPLICATES = [
    f"{OUT}/fits/counts_simulation/{method}.{given}.json" for method, given in count_plan.simulated_fits(PLAN)
]
COUNT_RECORDS = [*COUNT_REPLICATES, *compared_records("counts")]


rule counts:
    """Target: the table and figure of counts and other values, and the account of how each data set was prepared."""
    input:
        [f"{OUT}/tables/counts.tsv", *figure_files("counts")] if COUNT_RECORDS else [],
        compared_accounts("counts"),


rule fit_count_replicates:
    """Simulate, fit and score counts at every fold for one method, which is given the counts or a recoding to 0/1."""
    output:
        record=f"{OUT}/fits/counts_simulation/{{method}}.{{given}}.json",
    log:
        f"{OUT}/logs/fit_count_replicates/{{method}}.{{given}}.log",
    priority: 5
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **fit_resources("counts", lambda wildcards: count_plan.n_replicates(PLAN), CONFIG["counts"]["time_limit"]),
    params:
        call=fit_call("bisslb.study.cases.counts.replicates:fit_folds"),
        settings=lambda wildcards: count_plan.simulation_job(PLAN, wildcards.method, wildcards.given),
        kernels=kernel_folder,
        n_jobs=job_threads,
    script:
        SCRIPT


use rule prepare_real_data as prepare_counts with:
    """Read a data set's files into one table of values with its known groups."""
    wildcard_constraints:
        part="counts",
        dataset=any_of(COMPARED["counts"]),


use rule fit_real_data as fit_counts with:
    """Fit one method to a table of values, once for each seed."""
    wildcard_constraints:
        part="counts",
        dataset=any_of(COMPARED["counts"]),
    conda:
        ENVIRONMENT
    resources:
        **comparison_resources("counts"),


use rule score_real_data as score_counts with:
    """Score every method's fits of a table against its known groups."""
    wildcard_constraints:
        part="counts",
        dataset=any_of(COMPARED["counts"]),


rule tabulate_counts:
    """Join the scores into one table, with a row for each fit to a simulated matrix or a data set."""
    input:
        records=COUNT_REPLICATES,
        scores=compared_scores("counts"),
    output:
        table=in_report([f"{OUT}/tables/counts.tsv"], comparison_category("counts"), "Table", caption="counts")[0],
    log:
        f"{OUT}/logs/tabulate_counts.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.counts.table:tabulate"),
        sets=real_data.marks(PLAN, "counts"),
    script:
        SCRIPT


rule plot_counts:
    """Scores against the size of the simulated effect, and who wins on which data set."""
    input:
        table=f"{OUT}/tables/counts.tsv",
        scores=compared_scores("counts"),
    output:
        paths=in_report(figure_files("counts"), comparison_category("counts"), "Figure", caption="counts_figure"),
    log:
        f"{OUT}/logs/plot_counts.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.counts.figure:draw"),
        sets=real_data.marks(PLAN, "counts"),
    script:
        SCRIPT
