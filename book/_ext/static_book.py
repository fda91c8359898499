"""Sphinx extension: tells the notebooks of a build that their reader will have no kernel."""

import os


def setup(app):
    os.environ["SYSREL_STATIC"] = "1"  # inherited by the kernels that the build starts
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return {"parallel_read_safe": True}
