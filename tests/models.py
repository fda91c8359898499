"""Random and regular structures for the tests."""

import numpy as np

import sysrel as sr


def propped_cantilever(X=None, uniform=False, **options):
    s = sr.Structure(X or {"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    s.node("A", 0, 0, support="fixed")
    s.node("B", 6, 0, support="roller")
    s.beam("g", "A", "B", **{"EA": 1e6, "EI": 2e4, "moment": "R", **options})
    s.member_load("g", "P", y=-1, at=None if uniform else 0.5)
    return s


def hanger(strengths, load, **options):
    """Equal bars side by side, which share a load equally."""
    s = sr.Structure({f"R{i}": r for i, r in enumerate(strengths)} | {"P": load})
    s.node("top", 0, 1, support="pinned")
    s.node("hook", 0, 0, support=["x"])
    for i in range(len(strengths)):
        s.bar(f"b{i}", "top", "hook", EA=1, tension=f"R{i}", **options)
    s.load("hook", "P", y=-1)
    return s


def random_structure(seed, frame, *, turn=0.0, metre=1.0, newton=1.0, shuffle=False, family=sr.Normal):
    """A skewed two-storey truss or a braced gable frame; the options change only how it is described."""
    rng = np.random.default_rng(seed)
    if frame:
        nodes = {"A": (0, 0), "B": (0, 4), "C": (4, 5), "D": (8, 4), "E": (8, 0)}
        beams, bars = ["AB", "BC", "CD", "DE"], ["AD"]
    else:
        nodes = {"A": (0, 0), "B": (0, 3), "C": (0, 6), "D": (4, 6), "F": (4, 3), "E": (4, 0)}
        beams, bars = [], ["AB", "BC", "CD", "DF", "FE", "BF", "AF", "EB", "BD", "FC"]
    nodes = {name: at + rng.uniform(-0.4, 0.4, 2) for name, at in nodes.items()}
    X = {m: family(newton * metre * rng.uniform(90, 140), cov=0.12) for m in beams}
    X |= {m: family(newton * rng.uniform(0.8, 1.3) * (30 if frame else 170), cov=0.12) for m in bars}
    X |= {"H": family(newton * rng.uniform(35, 50), cov=0.25), "V": family(newton * rng.uniform(40, 60), cov=0.2)}
    rotate = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    order = (lambda items: list(items)[::-1]) if shuffle else list
    s = sr.Structure(X)
    for name in order(nodes):
        s.node(
            name, *(metre * rotate @ nodes[name]), support=("fixed" if frame else "pinned") if name in "AE" else None
        )
    for m in order(beams):
        s.beam(m, *order(m), EA=1e6 * newton, EI=2e4 * newton * metre**2, moment=m)
    for m in order(bars):
        s.bar(m, *order(m), EA=5e4 * newton, tension=m, compression=(0.7, m))
    for node, load, direction in [("B" if frame else "C", "H", (1, 0)), ("C", "V", (0, -1))]:
        s.load(node, load, **dict(zip("xy", rotate @ direction, strict=True)))
    return s, nodes, beams, bars
