include: "workflow/Snakefile"


# Snakemake takes its default target from this file alone.
rule study:
    default_target: True
    input:
        rules.all.input,
