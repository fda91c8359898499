"""How long each explorer of the book takes to compute, draw and encode one step of a slider."""

import itertools
import statistics
import time
from functools import partial

from timing import duration, table, timed

from sysrel.teaching._explorer import _png
from sysrel.teaching._gallery import explorers


def step_times(make):
    """Return the seconds of each first visit to a state, after the opening picture."""
    explorer, times = make(), []
    explorer.widget()
    for state in itertools.product(*(range(len(slider.values)) for slider in explorer._sliders.values())):
        start = time.process_time()
        _png(explorer._frame(state)[0], level=1)
        times.append(time.process_time() - start)
    return times


def report():
    steps = {title: timed(partial(step_times, make), repeat_for=0).value for title, make in explorers().items()}
    slowest = sorted(steps, key=lambda title: -max(steps[title]))[:3]
    everything = [seconds for times in steps.values() for seconds in times]
    groups = {f"all {len(steps)} explorers": everything} | {f"chapter {title}": steps[title] for title in slowest}
    rows = [[name, duration(statistics.median(times)), duration(max(times))] for name, times in groups.items()]
    return table(["explorer", "median step", "slowest step"], rows)
