title: Structural System Reliability
author: the sysrel developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".venv*", _build, build, classroom, "**.ipynb_checkpoints", ".*_cache", .hypothesis]
execute:
  # A cached run would keep old numbers after a change to the package.
  execute_notebooks: force
  timeout: 300
  stderr_output: error
bibtex_bibfiles: [book/references.bib]
parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath, deflist]
sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx_exercise, sphinx-mathjax-offline]
  local_extensions:
    static_book: book/_ext
    record: book/_ext
  recursive_update: true
  config:
    language: en
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    nb_execution_show_tb: true
    nb_merge_streams: true
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_title: Structural System Reliability
    math_numfig: true
    napoleon_use_param: false
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_rtype: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: code
    html_theme_options:
      navbar_persistent: []
      show_toc_level: 1
