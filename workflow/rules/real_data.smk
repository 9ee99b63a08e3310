# All methods and the baselines on matrices with known groups. This part is not in the paper.
# A data set is an entry of the config, and needs no rule of its own.

REAL_DATA_SCORES = [f"{OUT}/scores/real_data/{name}.tsv" for name in REAL_DATA]
REAL_DATA_IS_SYNTHETIC = any(data.synthetic for data in REAL_DATA.values())
REAL_DATA_CATEGORY = report_category("Real data", REAL_DATA_IS_SYNTHETIC)


rule real_data:
    """Target: the comparison's table and figure, and the account of how each data set was prepared."""
    input:
        [*table_files("real_data"), *figure_files("real_data")] if REAL_DATA else [],
        [f"{OUT}/tables/real_data/{name}_account.md" for name in REAL_DATA],


rule prepare_real_data:
    """Read a data set's files into one 0/1 matrix with its known groups, as its entry says."""
    input:
        unpack(lambda wildcards: data_files(REAL_DATA[wildcards.dataset].files)),
    output:
        matrix=f"{OUT}/data/real_data/{{dataset}}.npz",
        account=report(
            f"{OUT}/tables/real_data/{{dataset}}_account.md",
            caption="../report/account.rst",
            category=REAL_DATA_CATEGORY,
            labels={"result": "Preparation of real_data/{dataset}"},
        ),
    log:
        f"{OUT}/logs/prepare/real_data/{{dataset}}.log",
    wildcard_constraints:
        dataset=any_of(REAL_DATA),
    priority: 30
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(MEMORY_MB["real_data"]),
    params:
        call=call("bisslb.study.cases.real_data.prepare:write_matrix", *reader_modules()),
        settings=lambda wildcards: REAL_DATA[wildcards.dataset].preparation,
    script:
        SCRIPT


use rule fit_hapmap as fit_real_data with:
    """Fit one method to a data set and to its splits from hide_cells, once for each seed.

    These are one job, as most of the fits take less time than starting one.
    """
    input:
        matrix=f"{OUT}/data/real_data/{{dataset}}.npz",
        splits=split_matrices,
    output:
        model=directory(f"{OUT}/fits/real_data/{{dataset}}/{{method}}"),
        record=f"{OUT}/fits/real_data/{{dataset}}/{{method}}.json",
    log:
        f"{OUT}/logs/fit/real_data/{{dataset}}/{{method}}.log",
    wildcard_constraints:
        dataset=any_of(REAL_DATA),
    priority: 5
    resources:
        **fit_resources(
            "real_data",
            n_fits=lambda wildcards: CONFIG["real_data"]["seeds"] + len(REAL_DATA[wildcards.dataset].splits),
            time_limit=CONFIG["real_data"]["time_limit"],
        ),
    params:
        call=fit_call("bisslb.study.run.stored_fits:fit_each_seed"),
        settings=lambda wildcards: REAL_DATA[wildcards.dataset].fit_job(wildcards.method),


use rule score_hapmap as score_real_data with:
    """Score every method's fits of a data set by the config's `measures`."""
    input:
        matrix=f"{OUT}/data/real_data/{{dataset}}.npz",
        splits=split_matrices,
        models=lambda wildcards: compared_fits(wildcards.dataset),
        records=lambda wildcards: compared_fits(wildcards.dataset, ".json"),
    output:
        scores=f"{OUT}/scores/real_data/{{dataset}}.tsv",
    log:
        f"{OUT}/logs/score/real_data/{{dataset}}.log",
    wildcard_constraints:
        dataset=any_of(REAL_DATA),
    priority: 5
    resources:
        mem_mb=memory(MEMORY_MB["real_data"]),
    params:
        measures=lambda wildcards: {measure: {} for measure in sorted(REAL_DATA[wildcards.dataset].measures)},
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
