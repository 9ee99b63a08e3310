rule fetch_file:
    """Copy a data file from the data folder or download it, and check it. Local, as compute nodes may be offline."""
    output:
        target=f"{OUT}/data/downloads/{{name}}",
    log:
        f"{OUT}/logs/fetch_file/{{name}}.log",
    wildcard_constraints:
        name=any_of(STUDY.sources),
    priority: 30
    localrule: True
    conda:
        ENVIRONMENT
    params:
        # Snakemake does not track a function of `output`: a file with a checksum is the same wherever it comes from.
        identity=lambda wildcards: STUDY.sources[wildcards.name]["sha256"] or STUDY.sources[wildcards.name]["url"],
        source=lambda wildcards, output: STUDY.sources[wildcards.name] | {"data_dir": CONFIG["data_dir"]},
        call=lambda wildcards, output: call("bisslb.study.run.sourcing:fetch_file"),
    script:
        SCRIPT


rule make_synthetic_data:
    output:
        path=f"{OUT}/data/{{name}}",
    log:
        f"{OUT}/logs/make_synthetic_data/{{name}}.log",
    wildcard_constraints:
        name=any_of(STUDY.writers),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=lambda wildcards: call(STUDY.writers[wildcards.name]),
        seed=CONFIG["seed"],
    script:
        SCRIPT


for part, case in CHAINED.items():

    rule:
        name:
            f"prepare_{part}"
        input:
            unpack(lambda wildcards: data_files(STUDY.datasets[wildcards.dataset].files)),
        output:
            matrix=f"{OUT}/data/{{dataset}}.npz",
            account=report(
                f"{OUT}/tables/{{dataset}}_account.md",
                caption="../report/account.rst",
                category=case.category,
                labels={"result": "Preparation of {dataset}"},
            ),
        log:
            f"{OUT}/logs/prepare/{{dataset}}.log",
        wildcard_constraints:
            dataset=any_of(dataset.name for dataset in case.datasets()),
        priority: 30
        conda:
            ENVIRONMENT
        resources:
            mem_mb=lambda wildcards, attempt, case=case: attempt * case.memory_mb,
        params:
            call=lambda wildcards: call("bisslb.study.run.preparing:prepare", *STUDY.readers(wildcards.dataset)),
            settings=lambda wildcards: STUDY.prepare_job(wildcards.dataset),
        script:
            SCRIPT


rule hide_cells:
    input:
        matrix=f"{OUT}/data/{{dataset}}.npz",
    output:
        train=f"{OUT}/data/{{dataset}}_split{{split}}.npz",
    log:
        f"{OUT}/logs/hide_cells/{{dataset}}_split{{split}}.log",
    wildcard_constraints:
        dataset=any_of(STUDY.datasets),
    priority: 30
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.run.hiding:write_split"),
        settings=lambda wildcards: STUDY.hide_job(wildcards.dataset, int(wildcards.split)),
    script:
        SCRIPT
