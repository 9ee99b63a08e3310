# R for the authors' BiSSLB, which the post-deploy script compiles. The Python part is that of workflow.yaml.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - r-base
  - r-glue
  - r-rcpp>=1.0.14
  - r-rcpparmadillo
  - r-remotes
  - cxx-compiler
  - fortran-compiler
  - make
  - python=3.11
  - pip
  - pip:
      - bed-reader==1.2.1
      - click==8.5.1
      - cyvcf2==0.35.0
      - Jinja2==3.1.6
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - scikit-learn==1.9.1
      - scipy==1.17.1
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
