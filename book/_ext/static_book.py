"""Sphinx extension: runs the notebooks side by side, and tells them that their reader will have no kernel."""

import os


def read_in_parallel(app):
    # Jupyter Book has no option for this. Some of its extensions, which only copy files, number the chapters
    # or prepare LaTeX, do not say whether they are safe.
    for extension in app.extensions.values():
        if extension.parallel_read_safe is None:
            extension.parallel_read_safe = True
    app.parallel = min(os.cpu_count() or 1, 4)


def setup(app):
    os.environ["SYSREL_STATIC"] = "1"  # inherited by the kernels that the build starts
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    app.connect("builder-inited", read_in_parallel)
    return {"parallel_read_safe": True}
