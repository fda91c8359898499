"""How long each explorer of the book takes to compute, draw and encode one step of a slider."""

import importlib
import itertools
import pkgutil
import statistics
import time

from sysrel.teaching import chapters
from sysrel.teaching._explorer import _png


def every_explorer():
    """Yield the name and the factory of each explorer."""
    for module in pkgutil.iter_modules(chapters.__path__):
        figures = importlib.import_module(f"{chapters.__name__}.{module.name}")
        for name, factory in vars(figures).items():
            if name.endswith("_explorer") and factory.__module__ == figures.__name__:
                yield f"{module.name}.{name.removesuffix('_explorer')}", factory


def step_times(factory):
    """Return the seconds of each first visit to a state, after the opening picture."""
    explorer, times = factory(), []
    explorer.widget()
    for state in itertools.product(*(range(len(slider.values)) for slider in explorer._sliders.values())):
        start = time.process_time()
        _png(explorer._frame(state)[0], level=1)
        times.append(time.process_time() - start)
    return times


if __name__ == "__main__":
    for name, factory in every_explorer():
        times = step_times(factory)
        print(f"{name:42} median {1e3 * statistics.median(times):4.0f} ms, slowest {1e3 * max(times):4.0f} ms")
