# BiSSLB-Signatures beside NMF, on catalogues of mutations whose signatures are known. Not in the paper.

SIGNATURES_CATEGORY = comparison_category("signatures")


rule signatures:
    """Target: the table and figure of signatures, and the account of how each catalogue was prepared."""
    input:
        [f"{OUT}/tables/signatures.tsv", *figure_files("signatures")] if COMPARED["signatures"] else [],
        compared_accounts("signatures"),


use rule prepare_real_data as prepare_signatures with:
    """Read a catalogue of mutations and its known signatures."""
    wildcard_constraints:
        part="signatures",
        dataset=any_of(COMPARED["signatures"]),


use rule fit_real_data as fit_signatures with:
    """Fit one method to a catalogue, once for each seed."""
    wildcard_constraints:
        part="signatures",
        dataset=any_of(COMPARED["signatures"]),
    conda:
        ENVIRONMENT
    resources:
        **comparison_resources("signatures"),


use rule score_real_data as score_signatures with:
    """Score every method's signatures against the known ones."""
    wildcard_constraints:
        part="signatures",
        dataset=any_of(COMPARED["signatures"]),


rule tabulate_signatures:
    """Join the scores into one table, with a row for each catalogue, method and seed."""
    input:
        scores=compared_scores("signatures"),
    output:
        table=in_report([f"{OUT}/tables/signatures.tsv"], SIGNATURES_CATEGORY, "Table", caption="signatures")[0],
    log:
        f"{OUT}/logs/tabulate_signatures.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.signatures.table:tabulate"),
        sets=real_data.marks(PLAN, "signatures"),
    script:
        SCRIPT


rule plot_signatures:
    """Each method's F1 on each catalogue, and how nearly it found each known signature."""
    input:
        scores=compared_scores("signatures"),
    output:
        paths=in_report(figure_files("signatures"), SIGNATURES_CATEGORY, "Figure", caption="signatures_figure"),
    log:
        f"{OUT}/logs/plot_signatures.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.signatures.figure:draw"),
        sets=real_data.marks(PLAN, "signatures"),
    script:
        SCRIPT
