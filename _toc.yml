format: jb-book
root: book/intro
parts:
  - caption: Foundations
    numbered: 2
    chapters:
      - file: book/foundations/one_element
      - file: book/foundations/logic
  - caption: Correlated modes
    numbered: 2
    chapters:
      - file: book/correlated/series
      - file: book/correlated/parallel
      - file: book/correlated/equivalent_correlation
      - file: book/correlated/multinormal
      - file: book/correlated/general_systems
      - file: book/correlated/simulation
  - caption: Structures
    numbered: 2
    chapters:
      - file: book/structures/levels
      - file: book/structures/unzipping
      - file: book/structures/mechanisms
      - file: book/structures/park
  - caption: Load sharing
    numbered: 2
    chapters:
      - file: book/sharing/daniels
      - file: book/sharing/nonlinear
      - file: book/sharing/softening
  - caption: Applications
    numbered: 2
    chapters:
      - file: book/applications/joints
      - file: book/applications/optimal_design
      - file: book/applications/inspection
      - file: book/applications/networks
      - file: book/applications/your_structure
  - caption: Reference
    chapters:
      - file: book/reference/methods
      - file: book/reference/notation
      - file: book/reference/record
      - file: book/reference/teaching
      - file: book/reference/performance
      - file: book/reference/api
      - file: book/reference/bibliography
