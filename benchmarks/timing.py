"""Timing one job in a process of its own, with a cap."""

import multiprocessing
import resource
import statistics
import time
import warnings
from typing import Any, NamedTuple


class Timed(NamedTuple):
    """A job's answer, its seconds of processor time and the megabytes it added; `value` is None at the cap."""

    value: Any
    seconds: float
    megabytes: float = 0.0


def _work(job, repeat_for, pipe):
    warnings.simplefilter("ignore")
    before, times = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, []
    while not times or (sum(times) < repeat_for and len(times) < 500):
        start = time.process_time()
        try:
            value = job()
        except Exception as error:
            value = error.__class__.__name__
        times.append(time.process_time() - start)
    added = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    pipe.send(Timed(value, statistics.median(times[1:] or times), added))


def timed(job, cap=60.0, repeat_for=0.1):
    """Run `job`; a quick one is repeated, and the median of its later runs counts. An error gives its name."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    process = context.Process(target=_work, args=(job, repeat_for, theirs))
    process.start()
    result = ours.recv() if ours.poll(cap) else Timed(None, cap)
    process.kill()
    process.join()
    return result


def duration(result):
    """Write a time for a table, saying so if the cap was hit."""
    seconds = result.seconds if isinstance(result, Timed) else result
    text = f"{seconds:.3g} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"
    return f"over {text} (cap)" if isinstance(result, Timed) and result.value is None else text


def percent(value, truth):
    """Write a relative error for a table."""
    if not isinstance(value, float):
        return value or "no answer"
    error = 100 * abs(value / truth - 1)
    return "< 0.001 %" if error < 0.001 else f"{error:.2g} %" if error < 99.5 else f"{error:.0f} %"


def table(head, rows):
    """Return a Markdown table."""
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [head, ["---"] * len(head), *rows])
