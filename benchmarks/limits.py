"""How quickly each stated size limit is refused. Building the oversized input is not counted."""

from functools import partial

import numpy as np
from scale import frame
from timing import duration, table, timed

import sysrel as sr
from sysrel import draw


def normals(count):
    return {f"x{i}": sr.Normal(0, 1) for i in range(count)}


def chain(members):
    s = sr.Structure({"R": sr.Normal(10, 1)})
    for i in range(members + 1):
        s.node(i, i, 0, support=None if i else "fixed")
    for i in range(members):
        s.beam(i, i, i + 1, EA=1, EI=1, moment="R")
    s.load(members, 1.0, y=-1)
    return s


def calls():
    names = [str(i) for i in range(1001)]
    many_sets = sr.LinearSystem(dict.fromkeys(names[:30], 3.0), sr.at_least(2, *names[:30]), corr=0.5)
    return {
        "1000 margins": partial(sr.series, np.ones(1001), np.eye(1001)),
        "2000 variables": partial(sr.form, abs, normals(2001)),
        "500 variables in SORM": partial(sr.sorm, lambda **x: 3 - x["x0"], normals(501)),
        "1000 components": partial(sr.System.series, dict.fromkeys(names, abs)),
        "5000 cut sets": sr.all_of(*(sr.any_of(*names[i : i + 5]) for i in range(0, 100, 5))).cut_sets,
        "200 cut sets in bounds": many_sets.cut_set_bounds,
        "16 components in the narrowest bounds": partial(sr.narrowest_bounds, sr.any_of(*names[:17]), {"0": 0.1}),
        "5000 members": partial(chain(5000).bar, "more", 0, 2, EA=1),
        "6000 sections in collapse": partial(sr.collapse, chain(3001)),
        "6000 sections in progressive": partial(sr.progressive, chain(3001)),
        "1000 elements in combining mechanisms": partial(sr.combine_mechanisms, frame(20, 10)),
        "100 levels of unzipping": partial(sr.unzip, chain(2), 101),
        "200,000 fibres": partial(sr.daniels, 200_001, sr.Normal(1, 0.2), 1e5),
        "300 boxes in a diagram": partial(draw.block_diagram, sr.any_of(*names[:301])),
    }


def report():
    runs = {limit: timed(call, repeat_for=0) for limit, call in calls().items()}
    return table(
        ["limit", "refused in"],
        [[k, duration(r) if r.value == "ValueError" else "not refused"] for k, r in runs.items()],
    )
