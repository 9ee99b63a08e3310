for part, case in CHAINED.items():
    fit = "{matrix}/{method}" if case.repeated else "{matrix}/{method}.{cap}"

    rule:
        """Fit one method to a data set or a split of it; where a part has seeds, to both, once for each."""
        name:
            f"fit_{part}"
        input:
            unpack(lambda wildcards: in_study(STUDY.fit_inputs(wildcards.matrix))),
        output:
            model=directory(f"{OUT}/fits/{fit}") if case.repeated else f"{OUT}/fits/{fit}.npz",
            record=f"{OUT}/fits/{fit}.json",
        log:
            f"{OUT}/logs/fit/{fit}.log",
        wildcard_constraints:
            matrix=any_of(STUDY.fitted(part)),
        priority: case.priority
        conda:
            method_environment
        threads: 1
        resources:
            **fit_resources(part, lambda wildcards: STUDY.matrices[wildcards.matrix].n_fits_a_job),
        params:
            call=fit_call(f"bisslb.study.run.stored_fits:{'fit_each_seed' if case.repeated else 'fit_once'}"),
            settings=lambda wildcards: STUDY.fit_job(**wildcards),
            kernels=kernel_folder,
            n_jobs=job_threads,
        script:
            SCRIPT

    rule:
        name:
            f"score_{part}"
        input:
            unpack(lambda wildcards: in_study(STUDY.scorings[wildcards.scored].inputs)),
        output:
            scores=f"{OUT}/scores/{{scored}}.tsv",
        log:
            f"{OUT}/logs/score/{{scored}}.log",
        wildcard_constraints:
            scored=any_of(name for name, scoring in STUDY.scorings.items() if scoring.part == part),
        priority: case.priority
        conda:
            ENVIRONMENT
        resources:
            mem_mb=lambda wildcards, attempt, case=case: attempt * max(case.memory_mb, 1500),
        params:
            call=call("bisslb.study.run.measures:write_scores"),
            settings=lambda wildcards: STUDY.scorings[wildcards.scored].arguments,
            kernels=code_fingerprint("bisslb.metrics.matching"),
        script:
            SCRIPT


rule fit_replicates:
    """Simulate, fit and score a batch of replicates for one method at one noise level."""
    output:
        record=f"{OUT}/fits/simulations/{{simulation}}/{{level}}/{{method}}/{{first}}-{{last}}.json",
    log:
        f"{OUT}/logs/fit_replicates/{{simulation}}/{{level}}/{{method}}/{{first}}-{{last}}.log",
    conda:
        method_environment
    threads: 1
    resources:
        **fit_resources("simulations", lambda wildcards: int(wildcards.last) - int(wildcards.first) + 1),
    params:
        call=fit_call("bisslb.study.cases.simulations.replicates:fit_batch"),
        batch=lambda wildcards: dict(wildcards.items()),
        settings=lambda wildcards: STUDY.cases["simulations"].replicate_job(wildcards.simulation, wildcards.method),
        kernels=kernel_folder,
        n_jobs=job_threads,
    script:
        SCRIPT


rule refit_matrix:
    """Fit one method to HapMap or the interactions, as one or more readings have it."""
    input:
        matrix=lambda wildcards: in_study(REFITS[wildcards.refit].matrix),
    output:
        model=f"{OUT}/fits/readings/{{part}}/{{method}}.{{refit}}.npz",
        record=f"{OUT}/fits/readings/{{part}}/{{method}}.{{refit}}.json",
    log:
        f"{OUT}/logs/refit/{{part}}/{{method}}.{{refit}}.log",
    wildcard_constraints:
        part="hapmap|ppi",
    priority: STUDY.cases["readings"].priority
    conda:
        method_environment
    threads: 1
    resources:
        **fit_resources("readings"),
    params:
        call=fit_call("bisslb.study.run.stored_fits:fit_once"),
        settings=lambda wildcards: REFITS[wildcards.refit].settings,
        kernels=kernel_folder,
        n_jobs=job_threads,
    script:
        SCRIPT


rule refit_replicates:
    """Simulate, fit and score all levels of a simulation for one method, as one or more readings have it."""
    output:
        record=f"{OUT}/fits/readings/simulations/{{method}}.{{refit}}.json",
    log:
        f"{OUT}/logs/refit/simulations/{{method}}.{{refit}}.log",
    priority: STUDY.cases["readings"].priority
    conda:
        method_environment
    threads: 1
    resources:
        **fit_resources("simulations", lambda wildcards: REFITS[wildcards.refit].n_fits),
    params:
        call=fit_call("bisslb.study.cases.readings.fitting:fit_levels"),
        settings=lambda wildcards: REFITS[wildcards.refit].settings,
        kernels=kernel_folder,
        n_jobs=job_threads,
    script:
        SCRIPT


rule fit_dataset:
    """Fit one method to one entry of `datasets`, and refit it to subsamples if the entry asks for stability."""
    input:
        unpack(lambda wildcards: data_files(STUDY.cases["datasets"].matrix_file(wildcards.dataset))),
    output:
        folder=directory(f"{OUT}/fits/datasets/{{dataset}}/{{method}}"),
    log:
        f"{OUT}/logs/fit_dataset/{{dataset}}/{{method}}.log",
    wildcard_constraints:
        dataset=any_of(CONFIG["datasets"]),
    conda:
        method_environment
    threads: 1
    resources:
        **fit_resources("datasets", lambda wildcards: 1 + CONFIG["datasets"][wildcards.dataset].get("stability", 0)),
    params:
        call=fit_call("bisslb.study.cases.datasets.fitting:fit_into_folder", *reader_modules()),
        settings=lambda wildcards: STUDY.cases["datasets"].job(wildcards.dataset, wildcards.method),
        kernels=kernel_folder,
        n_jobs=job_threads,
    script:
        SCRIPT


rule draw_dataset:
    """Make the result folder of that fit, with the entry's labels, annotations and truth."""
    input:
        unpack(lambda wildcards: all_located(STUDY.cases["datasets"].known_files(wildcards.dataset))),
        fit=f"{OUT}/fits/datasets/{{dataset}}/{{method}}",
    output:
        folder=report(
            directory(f"{OUT}/datasets/{{dataset}}/{{method}}"),
            patterns=["{page}.html"],
            caption="../report/dataset.rst",
            category=STUDY.cases["datasets"].title,
            labels={"data set": "{dataset}", "method": "{method}"},
        ),
    log:
        f"{OUT}/logs/draw_dataset/{{dataset}}/{{method}}.log",
    wildcard_constraints:
        dataset=any_of(CONFIG["datasets"]),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: attempt * STUDY.cases["datasets"].memory_mb,
    params:
        call=call("bisslb.study.cases.datasets.drawing:draw_folder") | {"page": page_fingerprint()},
        columns=lambda wildcards: STUDY.cases["datasets"].label_columns(wildcards.dataset),
        kernels=code_fingerprint("bisslb.metrics.matching"),
    script:
        SCRIPT
