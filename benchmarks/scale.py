"""The heavier jobs, which have no peer, at their usual size and at ten times that."""

import itertools
from functools import partial

import numpy as np
from timing import duration, table, timed

import sysrel as sr
from sysrel.papers import rg1981, tc2004_jacket
from sysrel.papers.trusses import add_tower

CAP = 300


def frame(storeys, bays):
    """A regular frame under wind and floor loads, with a variable for each beam and each storey's columns."""
    X = {"W": sr.Normal(30, 9)}
    for k in range(1, storeys + 1):
        sway = 30 * 3.5 * (storeys - k + 1) / (bays + 1)
        X |= {f"G{k}": sr.Normal(100, 15), f"C{k}": sr.Normal(90 + 1.25 * sway, cov=0.12)}
        X |= {f"B{k}.{i}": sr.Normal(180 + 0.9 * sway, cov=0.12) for i in range(bays)}
    s = sr.Structure(X)
    for k, i in itertools.product(range(storeys + 1), range(bays + 1)):
        s.node(f"{k}.{i}", 6 * i, 3.5 * k, support=None if k else "fixed")
    for k in range(1, storeys + 1):
        s.load(f"{k}.0", "W", x=1)
        for i in range(bays + 1):
            s.beam(f"C{k}.{i}", f"{k - 1}.{i}", f"{k}.{i}", EA=1e7, EI=1e5, moment=f"C{k}")
        for i in range(bays):
            s.beam(f"B{k}.{i}", f"{k}.{i}", f"{k}.{i + 1}", EA=1e7, EI=1e5, moment=f"B{k}.{i}")
            s.member_load(f"B{k}.{i}", f"G{k}", y=-1, at=0.5)
    return s


def tower(storeys, **scales):
    """A space truss of 16 bars a storey, its legs sized for the overturning moment; `scales` multiply groups."""
    X = {"W": sr.Normal(10, 2.5), "V": sr.Normal(0, 2.5), "G": sr.Normal(20, 2)}
    s = sr.Structure(X | {f"f{i}": sr.Normal(1, 0.12) for i in range(16 * storeys)})
    for i, (start, end, kind, k) in enumerate(add_tower(s, [4] * (storeys + 1), 4 * np.arange(storeys + 1))):
        above = storeys - k + 1
        size = {"leg": 60 + 56 * above, "diagonal": 38, "horizontal": 22}[kind] * scales.get(kind, 1)
        s.bar(f"{start}-{end}", start, end, EA=1e3 * size, tension=(size, f"f{i}"), compression=(0.8 * size, f"f{i}"))
    for corner in "ABCD":
        for load, direction in (("W", {"x": 1}), ("V", {"y": 1}), ("G", {"z": -1})):
            s.load(f"{corner}{storeys}", load, **direction)
    return s


def size_tower(storeys):
    def weight(leg, diagonal, horizontal):
        return sum(
            m.length * m.EA for m in tower(storeys, leg=leg, diagonal=diagonal, horizontal=horizontal)._members.values()
        )

    start = dict.fromkeys(("leg", "diagonal", "horizontal"), 1.5)
    return sr.optimise(lambda **scales: tower(storeys, **scales), weight, start, bounds=(0.2, 10), target=3.0).beta


def late(stages):
    network = rg1981.build(rg1981.lattice(stages, 10, imbalance=0.3))
    return network.form(float(np.quantile(network.sample(500), 0.95))).beta


def bundle(n):
    return sr.daniels(n, sr.Normal(1, 0.2), 0.6742 * n - 1.5 * n**0.5).beta


#: Each job: its aim at the usual size, then a name and a call for each size. Every call returns an index.
JOBS = [
    (
        "unzip a tower to level 3",
        "2 s",
        {"48 bars": lambda: sr.unzip(tower(3), 3).beta, "480 bars": lambda: sr.unzip(tower(30), 3).beta},
    ),
    (
        "unzip a frame to level 2",
        "10 s",
        {
            "10 storeys, 5 bays": lambda: sr.unzip(frame(10, 5), 2).beta,
            "25 storeys, 20 bays": lambda: sr.unzip(frame(25, 20), 2).beta,
        },
    ),
    (
        "collapse of a frame",
        "20 s",
        {
            "10 storeys, 5 bays": lambda: sr.collapse(frame(10, 5)).beta,
            "25 storeys, 20 bays": lambda: sr.collapse(frame(25, 20)).beta,
        },
    ),
    ("exact bundle", "about 1 s", {f"{n:,} fibres": partial(bundle, n) for n in (10_000, 100_000)}),
    ("activity network", "seconds", {f"{10 * n:,} activities": partial(late, n) for n in (20, 200)}),
    ("optimise the jacket", "30 s", {"48 bars, 7 groups": lambda: tc2004_jacket.optimise_jacket().beta}),
    ("optimise a tower", "", {f"{16 * n} bars, 3 groups": partial(size_tower, n) for n in (3, 30)}),
]


def report():
    rows = []
    for job, aim, sizes in JOBS:
        for k, (size, call) in enumerate(sizes.items()):
            run = timed(call, CAP, repeat_for=0)
            index = f"{run.value:.2f}" if isinstance(run.value, float) else run.value or "–"
            rows.append([job * (not k), size, aim * (not k), duration(run), f"{run.megabytes:.0f} MB", index])
    return table(["job", "size", "aim", "time", "added memory", "β"], rows)
