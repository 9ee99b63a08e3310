# R for Bimax from the R package biclust. The Python part is that of workflow.yaml.
channels:
  - conda-forge
dependencies:
  - r-base=4.2.3
  - r-biclust=2.0.3.1
  - python=3.11
  - pip
  - pip:
      - bed-reader==1.2.1
      - click==8.5.1
      - cyvcf2==0.35.0
      - h5py==3.16.0
      - igraph==1.0.0
      - Jinja2==3.1.6
      - joblib==1.6.0
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==2.3.3
      - pyarrow==26.0.1
      - scikit-learn==1.9.1
      - scipy==1.17.1
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
