"""Crude Monte Carlo: count the failures."""

import math

import numpy as np

from .._checks import Array
from ._run import Run


def crude(run: Run, pilot: Array | None = None) -> None:
    """Sample until the estimate is accurate enough; `pilot` holds margins already drawn."""
    margins = run.margin(run.normals(run.next_batch(0, 1000))) if pilot is None else pilot
    done = failed = undefined = 0
    while True:
        done += len(margins)
        failed += int(np.sum(margins <= 0))
        undefined += int(np.sum(margins == -np.inf))
        if report_count(run, failed, done, undefined):
            return
        margins = run.margin(run.normals(run.next_batch(done, 1000)))


def report_count(run: Run, failed: int, done: int, undefined: int) -> bool:
    """Record a crude estimate. Where all or none fail, the error is three chances in `done`."""
    standard_error = max(math.sqrt(failed * (done - failed) / done), 1) / done
    return run.report(failed / done, standard_error, "crude", undefined / max(failed, 1))
