rule summarise:
    """The scorecard and the run-time table, for the parts of the paper that the config lists."""
    input:
        unpack(scorecard_inputs),
        reported=REPORTED,
    output:
        scorecard=report(
            f"{OUT}/scorecard.md",
            caption="../report/scorecard.rst",
            category="Summary",
            labels={"result": "Scorecard"},
        ),
        run_time=[
            report(
                f"{OUT}/tables/run_time.tsv",
                caption="../report/run_time.rst",
                category="Summary",
                labels={"result": "Run time by method"},
            ),
            f"{OUT}/tables/run_time.md",
            f"{OUT}/tables/run_time.tex",
        ],
    log:
        f"{OUT}/logs/summarise.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(1500),
        runtime=growing(10),
    params:
        study={
            "design": PLAN.simulation("II"),
            "settings": {part: PLAN.described(part) for part in PAPER_PARTS},
            "synthetic": {part: PLAN.is_synthetic(part) for part in PAPER_PARTS if part != "simulations"},
        },
        code=code("summarise.py"),
    script:
        "../scripts/summarise.py"


rule record_provenance:
    input:
        unpack(provenance_inputs),
        # Written last, so that its commit is that of the tables and figures.
        results=paper_outputs(),
    output:
        provenance=report(
            f"{OUT}/provenance.json",
            caption="../report/provenance.rst",
            category="Summary",
            labels={"result": "Provenance"},
        ),
    log:
        f"{OUT}/logs/record_provenance.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        study={"config": STUDY, "synthetic": SYNTHETIC, "snakemake_version": SNAKEMAKE_VERSION},
        code=code("record_provenance.py"),
    script:
        "../scripts/record_provenance.py"


rule publish:
    """Target: copy the tables, figures, scorecard and provenance into a snapshot.

    The snapshot is not declared as output, since Snakemake would delete it before the new one is known to be good.
    """
    input:
        files=[*paper_outputs(), rules.record_provenance.output.provenance],
        provenance=rules.record_provenance.output.provenance,
    log:
        f"{OUT}/logs/publish.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        destination=snapshot_folder,
    script:
        "../scripts/publish.py"
