# Section 4.1 of the paper: code the HapMap genotypes, fit them, score the fits, and make Table 1 and Figure 3.

HAPMAP_SOURCES = {
    "release16c": {"path": [f"{OUT}/data/downloads/RawSNPMatrix.csv"]},
    "release24": {
        "panel": [f"{OUT}/data/downloads/locations.csv"],
        "path": [
            f"{OUT}/data/downloads/{release24_name(chromosome, population)}"
            for chromosome in RELEASE24_CHROMOSOMES
            for population in RELEASE24_POPULATIONS
        ],
    },
    "synthetic": {"path": [f"{OUT}/data/synthetic_genotypes.csv"]},
}
HAPMAP_FITS = hapmap.fits(PLAN)
HAPMAP_CATEGORY = report_category("HapMap", PLAN.is_synthetic("hapmap"))


rule hapmap:
    """Target: Table 1, Figure 3, and the account of how the genotypes were prepared."""
    input:
        table_files("table1_hapmap"),
        figure_files("fig3_hapmap"),
        f"{OUT}/tables/hapmap_account.md",


rule prepare_hapmap:
    """Code each SNP as 0 for its most frequent homozygote and 1 for any other call.

    A failed call stays missing, and a SNP is dropped unless it has a call in each of the three ancestries.
    """
    input:
        **HAPMAP_SOURCES[CONFIG["hapmap"]["source"]],
    output:
        matrix=f"{OUT}/data/hapmap.npz",
        account=report(
            f"{OUT}/tables/hapmap_account.md",
            caption="../report/account.rst",
            category=HAPMAP_CATEGORY,
            labels={"result": "Preparation of hapmap"},
        ),
    log:
        f"{OUT}/logs/prepare/hapmap.log",
    priority: 30
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(MEMORY_MB["hapmap"]),
    params:
        call=call("bisslb.study.cases.hapmap.prepare:write_matrix", *reader_modules()),
        settings=hapmap.preparation(PLAN),
    script:
        SCRIPT


use rule fit_matrix as fit_hapmap with:
    """Fit one method, at one K*, to the genotypes."""
    wildcard_constraints:
        matrix="hapmap",
    priority: 20  # long fits start first
    resources:
        **fit_resources("hapmap"),
    params:
        settings=lambda wildcards: PLAN.fit_job("hapmap", CONFIG["hapmap"], wildcards.method, wildcards.cap),


use rule score_fits as score_hapmap with:
    """Score each fit against the three ancestries."""
    input:
        matrix=f"{OUT}/data/hapmap.npz",
        models=model_files("hapmap", HAPMAP_FITS),
        records=record_files("hapmap", HAPMAP_FITS),
    output:
        scores=f"{OUT}/scores/hapmap.tsv",
    log:
        f"{OUT}/logs/score/hapmap.log",
    priority: 20
    params:
        measures=hapmap.measures(PLAN),
        facts={"source": CONFIG["hapmap"]["source"]},


rule tabulate_hapmap:
    """Table 1: each fit's CS, CE, recovery, relevance and number of biclusters, beside the paper's."""
    input:
        matrix=f"{OUT}/data/hapmap.npz",
        scores=f"{OUT}/scores/hapmap.tsv",
        reported=PAPER_RESULTS,
    output:
        paths=in_report(table_files("table1_hapmap"), HAPMAP_CATEGORY, "Table 1", caption="table1_hapmap"),
    log:
        f"{OUT}/logs/tabulate_hapmap.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.hapmap.table:tabulate"),
        synthetic=PLAN.is_synthetic("hapmap"),
        true_columns=CONFIG["hapmap"]["true_columns"],
        ce_union=CONFIG["hapmap"]["ce_union"],
    script:
        SCRIPT


rule plot_hapmap:
    """Figure 3: the samples' loadings, genotypes and ancestry, in the order that a fit suggests."""
    input:
        matrix=f"{OUT}/data/hapmap.npz",
        scores=f"{OUT}/scores/hapmap.tsv",
        models=model_files("hapmap", HAPMAP_FITS, only=["bisslb", "bisslb_search"]),
    output:
        paths=in_report(figure_files("fig3_hapmap"), HAPMAP_CATEGORY, "Figure 3", caption="fig3_hapmap"),
    log:
        f"{OUT}/logs/plot_hapmap.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.hapmap.figure:draw"),
        synthetic=PLAN.is_synthetic("hapmap"),
    script:
        SCRIPT
