"""Sphinx extension: runs the notebooks side by side, and tells them that their reader will have no kernel."""

import os


def read_in_parallel(app):
    # Jupyter Book has no option for this. Two extensions are safe but do not say so: one only copies files,
    # and the other numbers the chapters once all are read.
    for name in ("sphinx-mathjax-offline", "sphinx_multitoc_numbering"):
        app.extensions[name].parallel_read_safe = app.extensions[name].parallel_write_safe = True
    app.parallel = min(os.cpu_count() or 1, 4)


def setup(app):
    os.environ["SYSREL_STATIC"] = "1"  # inherited by the kernels that the build starts
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    app.connect("builder-inited", read_in_parallel)
    return {"parallel_read_safe": True}
