name: sysrel
channels: [conda-forge]
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.15
  - matplotlib>=3.9
  - ipywidgets>=8.1
  - pillow>=10
  - pip
  - pip:
      - -e .[book,lab,test]
