from job_setup import logged

from bisslb.study.summary import write_summaries

with logged(snakemake):
    output = snakemake.output
    write_summaries(dict(snakemake.input.items()), output.scorecard, output.run_time, **snakemake.params.study)
