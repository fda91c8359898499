"""Settings shared by the unit tests, the doctests and the notebooks."""

import os

# The matrices are small, and two test workers with several BLAS threads each only collide.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _doctest_names(doctest_namespace):
    import numpy

    import sysrel

    doctest_namespace.update(np=numpy, sr=sysrel)
