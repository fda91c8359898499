"""Sphinx extension: runs the notebooks side by side, and tells them that their reader will have no kernel."""

import os


def read_in_parallel(app):
    # Jupyter Book has no option for this. The MathJax extension only copies files, but does not say it is safe.
    mathjax = app.extensions["sphinx-mathjax-offline"]
    mathjax.parallel_read_safe = mathjax.parallel_write_safe = True
    app.parallel = min(os.cpu_count() or 1, 4)


def setup(app):
    os.environ["SYSREL_STATIC"] = "1"  # inherited by the kernels that the build starts
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    app.connect("builder-inited", read_in_parallel)
    return {"parallel_read_safe": True}
