# Section 4.2 of the paper: make the matrix of protein interactions, fit it, score the fits, and make Table 2 and
# Figure 4. The tables of hidden interactions and of the sweep over K* are ours.

PPI_SOURCES = {
    "dip": {"path": [f"{OUT}/data/downloads/Hsapi20140703.txt"]},
    "synthetic": {"path": [f"{OUT}/data/synthetic_interactions.txt"]},
}
PPI_FITS = ppi.fits(PLAN)
PPI_SPLITS = [f"ppi_split{number}" for number in range(1, CONFIG["ppi"]["held_out"]["splits"] + 1)]
PPI_RECORDS = record_files("ppi", PPI_FITS)
for split in PPI_SPLITS:
    PPI_RECORDS += record_files(split, ppi.table_fits(PLAN))
HELD_OUT_SCORES = [f"{OUT}/scores/{split}.tsv" for split in PPI_SPLITS]
PPI_CATEGORY = report_category("Protein interactions", PLAN.is_synthetic("ppi"))


rule ppi:
    """Target: Table 2, Figure 4, the held-out and sweep tables, and the account of how the matrix was prepared."""
    input:
        table_files("table2_ppi"),
        figure_files("fig4_ppi"),
        table_files("ppi_held_out") if PPI_SPLITS else [],
        table_files("ppi_sweep") if ppi.sweep_fits(PLAN) else [],
        f"{OUT}/tables/ppi_account.md",


rule prepare_ppi:
    """Turn DIP's records into a symmetric matrix of proteins, in which each pair counts once.

    A record is dropped if a partner has no UniProtKB accession, or if it repeats a pair in either order.
    """
    input:
        **PPI_SOURCES[CONFIG["ppi"]["source"]],
    output:
        matrix=f"{OUT}/data/ppi.npz",
        account=report(
            f"{OUT}/tables/ppi_account.md",
            caption="../report/account.rst",
            category=PPI_CATEGORY,
            labels={"result": "Preparation of ppi"},
        ),
    log:
        f"{OUT}/logs/prepare/ppi.log",
    priority: 30
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(MEMORY_MB["ppi"]),
    params:
        call=call("bisslb.study.cases.ppi.prepare:write_matrix", *reader_modules()),
        settings=ppi.preparation(PLAN),
    script:
        SCRIPT


use rule fit_matrix as fit_ppi with:
    """Fit one method, at one K*, to the interactions or to a split from hide_cells."""
    wildcard_constraints:
        matrix=any_of(["ppi", *PPI_SPLITS]),
    priority: 10
    resources:
        **fit_resources("ppi"),
    params:
        settings=lambda wildcards: PLAN.fit_job("ppi", CONFIG["ppi"], wildcards.method, wildcards.cap),


use rule score_fits as score_ppi with:
    """Score each fit by its AUC and AUPR over all cells of the matrix that it saw, as the paper does."""
    input:
        matrix=f"{OUT}/data/ppi.npz",
        models=model_files("ppi", PPI_FITS),
        records=record_files("ppi", PPI_FITS),
    output:
        scores=f"{OUT}/scores/ppi_fits.tsv",
    log:
        f"{OUT}/logs/score/ppi_fits.log",
    priority: 10
    params:
        measures=ppi.measures(PLAN),
        facts={"source": CONFIG["ppi"]["source"]},


use rule score_fits as score_held_out with:
    """Score each fit of a split, and the link-prediction baselines, by how they rank the hidden interactions."""
    input:
        matrix=f"{OUT}/data/ppi.npz",
        splits=[f"{OUT}/data/ppi_split{{split}}.npz"],
        models=model_files("ppi_split{split}", ppi.table_fits(PLAN)),
        records=record_files("ppi_split{split}", ppi.table_fits(PLAN)),
    output:
        scores=f"{OUT}/scores/ppi_split{{split}}.tsv",
    log:
        f"{OUT}/logs/score/ppi_split{{split}}.log",
    priority: 10
    params:
        measures={"hidden_interactions": {"svd_ranks": CONFIG["ppi"]["held_out"]["svd_ranks"]}},
        facts={"source": CONFIG["ppi"]["source"]},


rule tabulate_ppi:
    """Table 2: one fit of each method, beside the paper's numbers. Its rows and the sweep's are also kept apart."""
    input:
        matrix=f"{OUT}/data/ppi.npz",
        scores=f"{OUT}/scores/ppi_fits.tsv",
        reported=PAPER_RESULTS,
    output:
        paths=in_report(table_files("table2_ppi"), PPI_CATEGORY, "Table 2", caption="table2_ppi"),
        shown=f"{OUT}/scores/ppi.tsv",
        swept=f"{OUT}/scores/ppi_sweep.tsv",
    log:
        f"{OUT}/logs/tabulate_ppi.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.ppi.tables:tabulate"),
        synthetic=PLAN.is_synthetic("ppi"),
        sweep_only=ppi.sweep_only(PLAN),
    script:
        SCRIPT


rule plot_ppi:
    """Figure 4: the densest window of the matrix, with the biclusters of Table 2's fits laid over it."""
    input:
        matrix=f"{OUT}/data/ppi.npz",
        scores=f"{OUT}/scores/ppi.tsv",
        models=model_files("ppi", PPI_FITS, only=["bisslb", "bisslb_search"]),
    output:
        paths=in_report(figure_files("fig4_ppi"), PPI_CATEGORY, "Figure 4", caption="fig4_ppi"),
    log:
        f"{OUT}/logs/plot_ppi.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.ppi.figure:draw"),
        synthetic=PLAN.is_synthetic("ppi"),
        window=CONFIG["ppi"]["window"],
    script:
        SCRIPT


rule tabulate_held_out:
    """How well each method predicts the hidden interactions, as means over the splits."""
    input:
        scores=HELD_OUT_SCORES,
    output:
        paths=in_report(table_files("ppi_held_out"), PPI_CATEGORY, "Held-out interactions", caption="ppi_held_out"),
    log:
        f"{OUT}/logs/tabulate_held_out.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.ppi.tables:tabulate_held_out"),
        synthetic=PLAN.is_synthetic("ppi"),
        fraction=CONFIG["ppi"]["held_out"]["fraction"],
    script:
        SCRIPT


rule tabulate_sweep:
    """The number of biclusters and the scores of Table 2 as K* rises."""
    input:
        scores=f"{OUT}/scores/ppi_sweep.tsv",
    output:
        paths=in_report(table_files("ppi_sweep"), PPI_CATEGORY, "Sweep of K*", caption="ppi_sweep"),
    log:
        f"{OUT}/logs/tabulate_sweep.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.ppi.tables:tabulate_sweep"),
        synthetic=PLAN.is_synthetic("ppi"),
    script:
        SCRIPT
