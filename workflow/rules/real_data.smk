# All methods and the baselines on matrices with known groups. This part is not in the paper.
# A data set is an entry of the config, and needs no rule of its own. `counts` and `signatures` inherit the three
# rules that prepare, fit and score one.

REAL_DATA_SCORES = compared_scores("real_data")
REAL_DATA_CATEGORY = comparison_category("real_data")


rule real_data:
    """Target: the comparison's table and figure, and the account of how each data set was prepared."""
    input:
        [*table_files("real_data"), *figure_files("real_data")] if REAL_DATA else [],
        compared_accounts("real_data"),


rule prepare_real_data:
    """Read a data set's files into one matrix with its known groups, as its entry says."""
    input:
        unpack(lambda wildcards: data_files(compared(wildcards).files)),
    output:
        matrix=f"{OUT}/data/{{part}}/{{dataset}}.npz",
        account=report(
            f"{OUT}/tables/{{part}}/{{dataset}}_account.md",
            caption="../report/account.rst",
            category=lambda wildcards: comparison_category(wildcards.part),
            labels={"result": "Preparation of {part}/{dataset}"},
        ),
    log:
        f"{OUT}/logs/prepare/{{part}}/{{dataset}}.log",
    wildcard_constraints:
        part="real_data",
        dataset=any_of(REAL_DATA),
    priority: 30
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(MEMORY_MB["real_data"]),
    params:
        call=call("bisslb.study.cases.real_data.prepare:write_matrix", *reader_modules()),
        settings=lambda wildcards: compared(wildcards).preparation,
    script:
        SCRIPT


use rule fit_matrix as fit_real_data with:
    """Fit one method to a data set and to its splits from hide_cells, once for each seed.

    These are one job, as most of the fits take less time than starting one.
    """
    input:
        matrix=f"{OUT}/data/{{part}}/{{dataset}}.npz",
        splits=split_matrices,
    output:
        model=directory(f"{OUT}/fits/{{part}}/{{dataset}}/{{method}}"),
        record=f"{OUT}/fits/{{part}}/{{dataset}}/{{method}}.json",
    log:
        f"{OUT}/logs/fit/{{part}}/{{dataset}}/{{method}}.log",
    wildcard_constraints:
        part="real_data",
        dataset=any_of(REAL_DATA),
    priority: 5
    resources:
        **comparison_resources("real_data"),
    params:
        call=fit_call("bisslb.study.run.stored_fits:fit_each_seed"),
        settings=lambda wildcards: compared(wildcards).fit_job(wildcards.method),


use rule score_fits as score_real_data with:
    """Score every method's fits of a data set by the config's `measures`."""
    input:
        matrix=f"{OUT}/data/{{part}}/{{dataset}}.npz",
        splits=split_matrices,
        models=lambda wildcards: compared_fits(compared(wildcards)),
        records=lambda wildcards: compared_fits(compared(wildcards), ".json"),
    output:
        scores=f"{OUT}/scores/{{part}}/{{dataset}}.tsv",
    log:
        f"{OUT}/logs/score/{{part}}/{{dataset}}.log",
    wildcard_constraints:
        part="real_data",
        dataset=any_of(REAL_DATA),
    priority: 5
    resources:
        mem_mb=memory(MEMORY_MB["real_data"]),
    params:
        measures=lambda wildcards: {measure: {} for measure in sorted(compared(wildcards).measures)},
        facts=lambda wildcards: {"dataset": wildcards.dataset},


rule tabulate_real_data:
    """The leading method on each data set, then every method's scores, time and memory."""
    input:
        scores=REAL_DATA_SCORES,
    output:
        paths=in_report(table_files("real_data"), REAL_DATA_CATEGORY, "Table", caption="real_data"),
    log:
        f"{OUT}/logs/tabulate_real_data.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.real_data.results:tabulate"),
        sets=real_data.marks(PLAN),
        fraction=CONFIG["real_data"]["hidden_fraction"],
    script:
        SCRIPT


rule plot_real_data:
    """Who wins where: a grid of data sets and methods for each measure."""
    input:
        scores=REAL_DATA_SCORES,
    output:
        paths=in_report(figure_files("real_data"), REAL_DATA_CATEGORY, "Figure", caption="real_data_figure"),
    log:
        f"{OUT}/logs/plot_real_data.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.real_data.results:draw"),
        sets=real_data.marks(PLAN),
        fraction=CONFIG["real_data"]["hidden_fraction"],
    script:
        SCRIPT
