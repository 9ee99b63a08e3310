# Files that several parts start from.

SYNTHETIC_FILES = {
    "synthetic_genotypes.csv": "bisslb.study.cases.hapmap.synthetic:write_genotypes",
    "synthetic_interactions.txt": "bisslb.study.cases.ppi.synthetic:write_interactions",
}


rule fetch_file:
    """Copy a data file from the data folder or download it, and check it. Local, as compute nodes may be offline."""
    output:
        target=f"{OUT}/data/downloads/{{name}}",
    log:
        f"{OUT}/logs/fetch_file/{{name}}.log",
    wildcard_constraints:
        name=any_of(SOURCES),
    priority: 30
    localrule: True
    conda:
        ENVIRONMENT
    params:
        # Snakemake does not track a function of `output`: a file with a checksum is the same wherever it comes from.
        identity=lambda wildcards: SOURCES[wildcards.name]["sha256"] or SOURCES[wildcards.name]["url"],
        source=lambda wildcards, output: SOURCES[wildcards.name] | {"data_dir": CONFIG["data_dir"]},
        call=lambda wildcards, output: call("bisslb.study.run.sourcing:fetch_file"),
    script:
        SCRIPT


rule make_synthetic_data:
    """Make up a file in the format of HapMap or DIP, for a study that runs without the real data."""
    output:
        path=f"{OUT}/data/{{name}}",
    log:
        f"{OUT}/logs/make_synthetic_data/{{name}}.log",
    wildcard_constraints:
        name=any_of(SYNTHETIC_FILES),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=lambda wildcards: call(SYNTHETIC_FILES[wildcards.name]),
        seed=CONFIG["seed"],
    script:
        SCRIPT


rule hide_cells:
    """Copy a matrix with a part hidden, to test prediction: interactions become 0, and cells of real_data missing."""
    input:
        matrix=f"{OUT}/data/{{dataset}}.npz",
    output:
        train=f"{OUT}/data/{{dataset}}_split{{split}}.npz",
    log:
        f"{OUT}/logs/hide_cells/{{dataset}}_split{{split}}.log",
    wildcard_constraints:
        dataset=any_of(["ppi", *(f"real_data/{name}" for name in REAL_DATA)]),
    priority: 30
    localrule: True
    conda:
        ENVIRONMENT
    params:
        call=call("bisslb.study.run.hiding:write_split"),
        settings=what_to_hide,
    script:
        SCRIPT
