name: fmskit
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  # The tested versions, from pip because conda-forge's ortools is too old.
  - pip:
      - anywidget==0.11.0
      - highspy==1.16.1
      - ipywidgets==8.1.9
      - jupyterlab==4.7.0
      - latex2mathml==3.81.1
      - nbclient==0.11.0
      - nbconvert==7.18.0
      - nbformat==5.11.1
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - ortools==9.15.6755
      - pandas==3.1.2
      - plotly==7.2.0
      - pyomo==6.11.0
      - scipy==1.17.1
      - tqdm==4.70.2
