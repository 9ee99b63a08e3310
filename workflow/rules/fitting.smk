# Fitting a prepared matrix, and scoring its fits. These two rules have no jobs of their own: each part inherits them
# with `use rule`, and adds its matrices, settings and measures.


rule fit_matrix:
    """Template: fit one method, at one K*, to a prepared matrix."""
    input:
        matrix=f"{OUT}/data/{{matrix}}.npz",
    output:
        model=f"{OUT}/fits/{{matrix}}/{{method}}.{{cap}}.npz",
        record=f"{OUT}/fits/{{matrix}}/{{method}}.{{cap}}.json",
    log:
        f"{OUT}/logs/fit/{{matrix}}/{{method}}.{{cap}}.log",
    wildcard_constraints:
        matrix=any_of([]),
    conda:
        method_environment
    threads: 1
    params:
        call=fit_call("bisslb.study.run.stored_fits:fit_once"),
        kernels=kernel_folder,
        n_jobs=job_threads,
    script:
        SCRIPT


rule score_fits:
    """Template: score the stored fits of a prepared matrix."""
    output:
        scores=f"{OUT}/scores/{{matrix}}.tsv",
    log:
        f"{OUT}/logs/score/{{matrix}}.log",
    wildcard_constraints:
        matrix=any_of([]),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500),
    params:
        call=call("bisslb.study.run.measures:write_scores"),
        kernels=SCORING_KERNELS,
    script:
        SCRIPT
