# The paper's three parts again, under other readings of its text. Only what a reading changes is made again.
# Such a job is named after a hash of its settings, which READINGS holds, so that readings can share it.

READING_RECORDS = [f"{OUT}/{refit.stem}.json" for refit in READINGS.refits.values()]
READINGS_CATEGORY = report_category("Other readings", READINGS.synthetic)


rule readings:
    """Target: the verdict on each of the paper's results under each reading, as a table and a figure."""
    input:
        [f"{OUT}/tables/readings.tsv", *figure_files("readings")] if CONFIG["readings"]["entries"] else [],


rule prepare_readings:
    """As prepare_hapmap or prepare_ppi, for a reading that changes the source or how it is read."""
    input:
        unpack(lambda wildcards: source_files(wildcards.part, preparation_of(wildcards)["source"])),
    output:
        matrix=f"{OUT}/data/readings/{{part}}-{{key}}.npz",
        account=report(
            f"{OUT}/tables/readings/{{part}}-{{key}}_account.md",
            caption="../report/account.rst",
            category=READINGS_CATEGORY,
            labels={"result": "Preparation of readings/{part}-{key}"},
        ),
    log:
        f"{OUT}/logs/prepare/readings/{{part}}-{{key}}.log",
    wildcard_constraints:
        part="hapmap|ppi",
        key="[0-9a-f]+",
    priority: 30
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(MEMORY_MB["readings"]),
    params:
        call=lambda wildcards: call(f"bisslb.study.cases.{wildcards.part}.prepare:write_matrix", *reader_modules()),
        settings=preparation_of,
    script:
        SCRIPT


rule refit_replicates:
    """Simulate, fit and score all levels of a simulation for one method, as one or more readings have it."""
    output:
        record=f"{OUT}/fits/readings/simulations/{{method}}.{{refit}}.json",
    log:
        f"{OUT}/logs/refit/simulations/{{method}}.{{refit}}.log",
    priority: 8
    conda:
        method_environment
    threads: 1
    resources:
        **fit_resources("simulations", lambda wildcards: READINGS.refits[wildcards.refit].n_fits),
    params:
        call=fit_call("bisslb.study.cases.readings.fitting:fit_levels"),
        settings=lambda wildcards: READINGS.refits[wildcards.refit].settings,
        kernels=kernel_folder,
        n_jobs=job_threads,
    script:
        SCRIPT


use rule fit_matrix as refit_matrix with:
    """Fit one method to HapMap or the interactions, as one or more readings have it."""
    input:
        matrix=lambda wildcards: f"{OUT}/{READINGS.refits[wildcards.refit].matrix}",
    output:
        model=f"{OUT}/fits/readings/{{part}}/{{method}}.{{refit}}.npz",
        record=f"{OUT}/fits/readings/{{part}}/{{method}}.{{refit}}.json",
    log:
        f"{OUT}/logs/refit/{{part}}/{{method}}.{{refit}}.log",
    wildcard_constraints:
        part="hapmap|ppi",
    priority: 8
    resources:
        **fit_resources("readings"),
    params:
        settings=lambda wildcards: READINGS.refits[wildcards.refit].settings,


use rule score_fits as score_readings with:
    """Score the fits of all readings that have the same matrix and the same way of scoring it."""
    input:
        matrix=lambda wildcards: f"{OUT}/{READINGS.scorings[wildcards.scoring].matrix}",
        models=lambda wildcards: scored_fits(wildcards.scoring, ".npz"),
        records=lambda wildcards: scored_fits(wildcards.scoring, ".json"),
    output:
        scores=f"{OUT}/scores/readings/{{scoring}}.tsv",
    log:
        f"{OUT}/logs/score/readings/{{scoring}}.log",
    wildcard_constraints:
        scoring=any_of(READINGS.scorings),
    priority: 8
    params:
        measures=lambda wildcards: READINGS.scorings[wildcards.scoring].measures,
        facts={},


rule judge_readings:
    """Judge each reading's results by the scorecard's rules, into a row for each claim and reading."""
    input:
        simulations=[f"{OUT}/tables/simulations.tsv"] if "simulations" in READINGS.parts else [],
        records=READING_RECORDS,
        scores=[f"{OUT}/scores/readings/{scoring}.tsv" for scoring in READINGS.scorings],
        matrices=sorted({f"{OUT}/{scoring.matrix}" for scoring in READINGS.scorings.values()}),
        models=sorted({model for scoring in READINGS.scorings for model in scored_fits(scoring, ".npz")}),
        reported=PAPER_RESULTS,
    output:
        table=report(
            f"{OUT}/tables/readings.tsv",
            caption="../report/readings.rst",
            category=READINGS_CATEGORY,
            labels={"result": "Verdicts"},
        ),
    log:
        f"{OUT}/logs/judge_readings.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.readings.judging:judge_readings"),
        sources=READINGS.sources,
    script:
        SCRIPT


rule plot_readings:
    """A grid of the readings and the claims that they reproduce."""
    input:
        table=f"{OUT}/tables/readings.tsv",
    output:
        paths=in_report(figure_files("readings"), READINGS_CATEGORY, "Grid", caption="readings_figure"),
    log:
        f"{OUT}/logs/plot_readings.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.readings.figure:draw"),
        replicates=READINGS.replicates,
        synthetic=READINGS.synthetic,
    script:
        SCRIPT
