"""Run the benchmarks on one thread and print their tables.

Usage: python benchmarks/run.py [--write] [SECTION ...]

With --write, each table also replaces the one between its markers in book/reference/performance.md.
"""

import argparse
import importlib
import os
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "book/reference/performance.md"
SECTIONS = {
    "machine": "run.machine",
    "multinormal": "multinormal.report",
    "form": "first_order.components",
    "systems": "first_order.systems",
    "simulation": "first_order.simulation",
    "scale": "scale.report",
    "limits": "limits.report",
    "explorers": "explorers.report",
}


def machine():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    packages = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "Pystra", "OpenTURNS"))
    processor = model[1] if model else platform.processor()
    return (
        f"Measured on {processor} with {os.cpu_count()} virtual cores; Python {platform.python_version()}, {packages}."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    parser.add_argument("--write", action="store_true")
    args = parser.parse_args()
    for unknown in set(args.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown!r}")
    os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    sys.path.append(str(ROOT / "tests"))  # for the independent answers
    for section in args.sections or SECTIONS:
        module, function = SECTIONS[section].split(".")
        text = getattr(importlib.import_module(module), function)()
        print(f"\n## {section}\n\n{text}", flush=True)
        if args.write:
            before, marker, rest = PAGE.read_text(encoding="utf-8").partition(f"% begin {section}\n")
            PAGE.write_text(f"{before}{marker}\n{text}\n\n{rest[rest.index('% end') :]}", encoding="utf-8")


if __name__ == "__main__":
    main()
