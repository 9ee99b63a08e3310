rule fetch_file:
    """Copy a data file from the data folder or download it, and check it. Local, as compute nodes may be offline."""
    output:
        file=f"{OUT}/data/downloads/{{name}}",
    log:
        f"{OUT}/logs/fetch_file/{{name}}.log",
    wildcard_constraints:
        name=any_of(SOURCES),
    priority: 30
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(60),
    params:
        sha256=lambda wildcards: SOURCES[wildcards.name]["sha256"],
        # Snakemake does not track a function of `output`: where a file comes from is no reason to fetch it again.
        url=lambda wildcards, output: SOURCES[wildcards.name]["url"],
        data_dir=lambda wildcards, output: STUDY["data_dir"],
    script:
        "../scripts/fetch_file.py"


rule make_synthetic_data:
    output:
        genotypes=f"{OUT}/data/synthetic_genotypes.csv",
        interactions=f"{OUT}/data/synthetic_interactions.txt",
    log:
        f"{OUT}/logs/make_synthetic_data.log",
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        seed=STUDY["seed"],
        code=code("make_synthetic_data.py"),
    script:
        "../scripts/make_synthetic_data.py"


rule prepare_hapmap:
    input:
        files=hapmap_files(),
    output:
        matrix=f"{OUT}/data/hapmap.npz",
        account=report(
            f"{OUT}/tables/hapmap_account.md",
            caption="../report/account.rst",
            category=category("hapmap"),
            labels={"result": "Preparation"},
        ),
    log:
        f"{OUT}/logs/prepare_hapmap.log",
    priority: 30
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(30),
    params:
        source=STUDY["hapmap"]["source"],
        code=reader_code("prepare_hapmap.py"),
    script:
        "../scripts/prepare_hapmap.py"


rule prepare_ppi:
    input:
        files=ppi_files(),
    output:
        matrix=f"{OUT}/data/ppi.npz",
        account=report(
            f"{OUT}/tables/ppi_account.md",
            caption="../report/account.rst",
            category=category("ppi"),
            labels={"result": "Preparation"},
        ),
    log:
        f"{OUT}/logs/prepare_ppi.log",
    priority: 30
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        source=STUDY["ppi"]["source"],
        options={name: STUDY["ppi"][name] for name in ("isoforms", "self_interactions", "taxa")},
        code=reader_code("prepare_ppi.py"),
    script:
        "../scripts/prepare_ppi.py"


rule hide_interactions:
    input:
        matrix=rules.prepare_ppi.output.matrix,
    output:
        train=f"{OUT}/data/ppi_split{{split}}.npz",
    log:
        f"{OUT}/logs/hide_interactions/{{split}}.log",
    priority: 30
    localrule: True
    conda:
        "../../envs/workflow.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        fraction=STUDY["ppi"]["held_out"]["fraction"],
        seed=STUDY["seed"],
        code=code("hide_interactions.py"),
    script:
        "../scripts/hide_interactions.py"
