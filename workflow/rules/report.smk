# The tables and figures that each case's plan lists, then the scorecard and the provenance.
for exhibit in STUDY.exhibits():

    rule:
        name:
            exhibit.rule
        input:
            **in_study(exhibit.inputs),
        output:
            **{role: reported(files, exhibit.category) for role, files in exhibit.outputs.items()},
        log:
            f"{OUT}/logs/{exhibit.rule}.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            **exhibit.arguments,
            call=call(exhibit.function, *exhibit.uses),
        script:
            SCRIPT


rule publish:
    """Target: copy the tables, figures, scorecard and provenance into a snapshot.

    The snapshot is not declared as output, since Snakemake would delete it before the new one is known to be good.
    """
    input:
        files=in_study([*STUDY.snapshot(), "provenance.json"]),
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
