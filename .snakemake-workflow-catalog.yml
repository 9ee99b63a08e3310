usage:
  mandatory-flags:
    desc: >-
      None. Snakedeploy copies no Python code, so first install the bisslb package, from the release that you deploy,
      into the environment that runs Snakemake.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
