"""Every example, table and figure of the papers, with its printed values.

The data are the TOML files in ``printed/``, one for each chapter; CONTRIBUTING.md has the format.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from types import MappingProxyType
from typing import Any

from .._checks import check_choice

SOURCES = {
    "TCS1982": "Thoft-Christensen and Sørensen (1982)",
    "TC1986": "Thoft-Christensen (1986)",
    "TC2004": "Thoft-Christensen (2004)",
    "Park": "Park",
    "RH1981": "Rackwitz and Hohenbichler (1981)",
    "HGR1981": "Hohenbichler, Gollwitzer and Rackwitz (1981)",
    "H1981": "Hohenbichler (1981)",
    "RG1981": "Rackwitz and Gollwitzer (1981)",
    "RP1981": "Rackwitz and Peintinger (1981)",
}
STATUSES = ("reproduced", "differs", "calibrated", "stand-in", "redrawn")


@dataclass(frozen=True)
class Quantity:
    """One printed number, or one row of a printed table.

    Attributes
    ----------
    label : str
        What the number is.
    printed : tuple of str
        The digits as printed, one entry for each column; empty where the paper has none.
    accurate : tuple of str
        Where the printed value does not come out, the value that does; otherwise empty.
    cause : str
        Why the two differ, as far as is known.
    sampled : bool
        Whether the paper found the number by simulation, so that it has an error of its own.
    fitted : bool
        Whether inputs were fitted to this number, so that a match is no evidence.
    """

    label: str
    printed: tuple[str, ...]
    accurate: tuple[str, ...]
    cause: str = ""
    sampled: bool = False
    fitted: bool = False


@dataclass(frozen=True)
class Item:
    """One example, table or figure of a paper.

    Attributes
    ----------
    id, source, place, what : str
        Its name here, its paper, where it stands there, and what it shows.
    chapter : int
        The chapter of the book that replicates it.
    status : str
        One of reproduced, differs, calibrated, stand-in and redrawn.
    values : mapping of str to Quantity
        Its printed numbers.
    columns : tuple of str
        Column heads, if it is a table.
    note : str
        What was assumed or chosen to replicate it.
    """

    id: str
    source: str
    place: str
    what: str
    chapter: int
    status: str
    values: Mapping[str, Quantity]
    columns: tuple[str, ...] = ()
    note: str = ""

    @property
    def label(self) -> str:
        """Its link target in the book."""
        return self.id.lower().replace(".", "-")


@cache
def catalogue() -> Mapping[str, Item]:
    """Return all items of the papers by id.

    Examples
    --------
    >>> from sysrel.papers import catalogue
    >>> item = catalogue()["TC2004-ex5"]
    >>> item.status, item.values["beta_1"].printed
    ('differs', ('3.85',))
    """
    items: dict[str, Item] = {}
    for path in sorted(files(__package__).joinpath("printed").iterdir(), key=lambda p: p.name):
        if path.name.endswith(".toml"):
            data = tomllib.loads(path.read_text(encoding="utf-8"))
            chapter = data.pop("chapter")
            for name, fields in data.items():
                if name in items:
                    raise ValueError(f"{name} is catalogued twice")
                items[name] = parse_item(name, chapter, fields)
    return MappingProxyType(items)


def parse_item(name: str, chapter: int, fields: dict[str, Any]) -> Item:
    """Build one item, refusing a status that its values contradict."""
    columns = tuple(fields.get("columns", ()))
    width = len(columns) or 1

    def row(key: str, cells: Any) -> tuple[str, ...]:
        cells = [cells] if isinstance(cells, str) else cells
        if not isinstance(cells, list) or len(cells) != width or not all(isinstance(c, str) for c in cells):
            raise ValueError(f"{name}, {key}: give {width} number(s), in quotes so that the digits are kept")
        return tuple(cells)

    values = {
        key: Quantity(**{**v, "printed": row(key, v["printed"]), "accurate": row(key, v.get("accurate", [""] * width))})
        for key, v in fields.get("values", {}).items()
    }
    rest = {**fields, "columns": columns, "values": MappingProxyType(values)}
    item = Item(id=name, source=SOURCES[name.split("-")[0]], chapter=chapter, **rest)
    check_choice(item.status, f"the status of {name}", STATUSES)
    differs = any(any(v.accurate) for v in values.values())
    consistent = {
        "reproduced": bool(values) and not differs and not any(v.fitted for v in values.values()),
        "differs": differs,
        "calibrated": bool(item.note),
        "stand-in": bool(item.note),
        "redrawn": not values,
    }
    if not consistent[item.status]:
        raise ValueError(f"{name} has the status {item.status!r}, which its values or missing note contradict")
    for key, value in values.items():
        if any(value.accurate) and not value.cause:
            raise ValueError(f"{name}, {key}: a value that differs needs a cause, if only that it is unknown")
    return item
