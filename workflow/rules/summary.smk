# What is written over all parts that were run: the scorecard, the run times and the provenance. Then the targets
# that publish a study, and that compare one with the published one.

PAPER_PARTS_RUN = [part for part in PAPER_PARTS if part in CONFIG["parts"]]
HAS_READINGS = "readings" in CONFIG["parts"] and bool(CONFIG["readings"]["entries"])
IS_SYNTHETIC = (
    any(map(PLAN.is_synthetic, PAPER_PARTS_RUN))
    or ("readings" in CONFIG["parts"] and READINGS.synthetic)
    or any(is_all_synthetic(part) for part in COMPARISONS if part in CONFIG["parts"])
)

# The tables, figures and scorecard: what `publish` copies. A user's own result folders are not among them.
SNAPSHOT = [file for part in CONFIG["parts"] if part != "datasets" for file in getattr(rules, part).input]
if PAPER_PARTS_RUN:
    SNAPSHOT += [f"{OUT}/scorecard.md", f"{OUT}/tables/verdicts.tsv", *table_files("run_time")]


rule summarise:
    """The scorecard: each number and claim of the paper beside our measurement, with a verdict."""
    input:
        **if_run("simulations", simulations=f"{OUT}/tables/simulations.tsv"),
        **if_run(
            "hapmap",
            hapmap=f"{OUT}/scores/hapmap.tsv",
            hapmap_matrix=f"{OUT}/data/hapmap.npz",
            hapmap_models=model_files("hapmap", HAPMAP_FITS, only=["bisslb"]),
        ),
        **if_run(
            "ppi",
            ppi=f"{OUT}/scores/ppi.tsv",
            ppi_matrix=f"{OUT}/data/ppi.npz",
            ppi_models=model_files("ppi", PPI_FITS, only=["bisslb"]),
            held_out=HELD_OUT_SCORES,
            sweep=[f"{OUT}/scores/ppi_sweep.tsv"] if ppi.sweep_fits(PLAN) else [],
        ),
        **({"readings": f"{OUT}/tables/readings.tsv"} if HAS_READINGS else {}),
        reported=PAPER_RESULTS,
    output:
        scorecard=report(
            f"{OUT}/scorecard.md",
            caption="../report/scorecard.rst",
            category="Summary",
            labels={"result": "Scorecard"},
        ),
        verdicts=report(
            f"{OUT}/tables/verdicts.tsv",
            caption="../report/verdicts.rst",
            category="Summary",
            labels={"result": "Verdicts"},
        ),
    log:
        f"{OUT}/logs/summarise.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.summary.results:summarise"),
        design=simulations.design(PLAN, "II"),
        settings={
            **if_run("simulations", simulations=simulations.described(PLAN)),
            **if_run("hapmap", hapmap=hapmap.described(PLAN)),
            **if_run("ppi", ppi=ppi.described(PLAN)),
        },
        synthetic={part: PLAN.is_synthetic(part) for part in PAPER_PARTS_RUN},
        reading_settings=if_run("readings", entries=CONFIG["readings"]["entries"], replicates=READINGS.replicates),
    script:
        SCRIPT


rule tabulate_run_time:
    """The seconds that each method took in each part of the paper."""
    input:
        **if_run("simulations", simulations=f"{OUT}/tables/simulations.tsv"),
        **if_run("hapmap", hapmap=f"{OUT}/scores/hapmap.tsv"),
        **if_run("ppi", ppi=f"{OUT}/scores/ppi.tsv"),
    output:
        paths=in_report(table_files("run_time"), "Summary", "Run time by method", caption="run_time"),
    log:
        f"{OUT}/logs/tabulate_run_time.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.summary.results:tabulate_run_time"),
        synthetic=any(map(PLAN.is_synthetic, PAPER_PARTS_RUN)),
    script:
        SCRIPT


rule record_provenance:
    """The commits, config, versions, checksums and machines behind the results, which it waits for."""
    input:
        **if_run("simulations", simulations=SIMULATION_RECORDS),
        **if_run("hapmap", hapmap=record_files("hapmap", HAPMAP_FITS)),
        **if_run("ppi", ppi=PPI_RECORDS),
        **if_run("readings", readings=READING_RECORDS),
        **if_run("real_data", real_data=compared_records("real_data")),
        **if_run("counts", counts=COUNT_RECORDS),
        **if_run("signatures", signatures=compared_records("signatures")),
        data=[file for part in CONFIG["parts"] for file in fetched_files(part)],
        results=SNAPSHOT,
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
        ENVIRONMENT
    params:
        call=call("bisslb.study.cases.summary.provenance:record_provenance"),
        study={"config": CONFIG, "synthetic": IS_SYNTHETIC, "snakemake_version": SNAKEMAKE_VERSION},
    script:
        SCRIPT


rule publish:
    """Target: copy the tables, figures, scorecard and provenance into a snapshot.

    The snapshot is not declared as output, since Snakemake would delete it before the new one is known to be good.
    """
    input:
        files=[*SNAPSHOT, f"{OUT}/provenance.json"],
    log:
        f"{OUT}/logs/publish.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.reporting.publishing:publish"),
        study_folder=lambda wildcards, input: str(Path(input.files[-1]).parent),
        destination=snapshot_folder,
    script:
        SCRIPT


rule verify:
    """Target: compare a finished study with results/published.

    The study's tables are not declared as input, since Snakemake would then run the whole study to make them.
    """
    input:
        tolerances=workflow.source_path("../../resources/tolerances.tsv"),
    log:
        f"{OUT}/logs/verify.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.reporting.verification.verify:verify"),
        # From another rule's output, which has a module's prefix.
        study_folder=lambda wildcards: str(Path(rules.record_provenance.output[0]).parent),
        snapshot=str(located("results/published")),
        aloud=True,
    script:
        SCRIPT
