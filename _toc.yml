format: jb-book
root: book/intro
parts:
  - caption: Correlated modes
    numbered: 2
    chapters:
      - file: book/correlated/series
      - file: book/correlated/parallel
      - file: book/correlated/equivalent_correlation
      - file: book/correlated/multinormal
  - caption: Reference
    chapters:
      - file: book/reference/notation
      - file: book/reference/bibliography
