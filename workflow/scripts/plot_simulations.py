from job_setup import logged

from bisslb.plots.simulations import plot_bicluster_count, plot_performance, plot_run_time
from bisslb.study.frames import read_frame

with logged(snakemake):
    results, output = read_frame(snakemake.input.table), snakemake.output
    plot_performance(results, [output.performance, output.performance_pdf])
    plot_bicluster_count(results, [output.bicluster_count, output.bicluster_count_pdf], n_true=snakemake.params.n_true)
    plot_run_time(results, [output.run_time, output.run_time_pdf])
