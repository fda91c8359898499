"""Checks that raise, so that refreshing a notebook's outputs cannot hide a wrong number."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..papers._catalogue import Item, Quantity, catalogue
from ._digits import agrees, like
from ._table import Table


class Mismatch(AssertionError):
    """A computed value does not agree with the number it is checked against."""


@dataclass(frozen=True)
class Confirmed:
    """A value found by two independent methods, as one that differs from the paper must be.

    Parameters
    ----------
    value, second : float, array_like or Sampled
        The two results. Both must round to the catalogue's pinned value.

    Examples
    --------
    >>> from sysrel.teaching import Confirmed
    >>> pair = Confirmed(sr.parallel([3, 3], 0.5).pf, sr.dunnett_sobel([3, 3], 0.5**0.5, kind="parallel").pf)
    >>> print(f"{pair.value:.3e}, {pair.second:.3e}")
    8.189e-05, 8.189e-05
    """

    value: Any
    second: Any


@dataclass(frozen=True)
class Sampled:
    """A value to be compared with the result of a simulation, or found by one.

    Parameters
    ----------
    value : float or array_like
        The computed value.
    standard_error : float or array_like
        Of the difference between the two. Three of these are added to the tolerance.

    Examples
    --------
    >>> from sysrel.teaching import Sampled
    >>> Sampled(0.0123, standard_error=0.0004)
    Sampled(value=0.0123, standard_error=0.0004)
    """

    value: Any
    standard_error: Any


def compare(item: str, /, **computed: Any) -> Table:
    """Set computed values beside a paper's printed ones, and raise if any is off.

    A value matches if it rounds to the printed digits. Where the catalogue says that the
    printed value does not come out, the computed one must round to the value pinned there.

    Parameters
    ----------
    item : str
        An id from `sysrel.papers.catalogue`.
    **computed : float, array_like, Confirmed or Sampled
        One for every printed quantity of the item; an array for a row of a table.

    Returns
    -------
    Table
        Printed value, computed value and verdict.

    Raises
    ------
    Mismatch
        If a value agrees with neither, or if a difference on record has gone away.

    Examples
    --------
    >>> from sysrel.teaching import Confirmed, compare
    >>> both = Confirmed(0.0011026, 0.0011026)
    >>> compare("TC2004-ex7", rho=0.28, average=0.0012, lower=0.00107, upper=0.00107, equivalent=both)
    Traceback (most recent call last):
    sysrel.teaching._compare.Mismatch: TC2004-ex7, average: computed 0.001200, but 0.00115 is printed
    """
    if item not in catalogue():
        raise ValueError(f"item {item!r} is not in the catalogue")
    return compare_item(catalogue()[item], computed)


def compare_item(item: Item, computed: dict[str, Any]) -> Table:
    """Do the work of `compare` for an item in hand."""
    if set(computed) != set(item.values) or not computed:
        raise ValueError(f"{item.id} needs the values {sorted(item.values)}; got {sorted(computed)}")
    causes = list(dict.fromkeys(q.cause for q in item.values.values() if any(q.accurate)))
    rows, faults = [], []
    for key, quantity in item.values.items():
        values, problems = _check(item, key, computed[key])
        faults += problems
        note = f"note {causes.index(quantity.cause) + 1}" if any(quantity.accurate) else ""
        rows.append(_grid_row(quantity, values, note) if item.columns else _plain_row(quantity, values[0], note))
    if faults:
        raise Mismatch("\n".join(faults))

    notes = [f"Note {k}. {cause}" for k, cause in enumerate(causes, 1)]
    if any(q.sampled for q in item.values.values()):
        notes.insert(0, "A simulated value matches if it is within three standard errors, plus rounding.")
    if item.columns:
        notes.insert(0, "Each cell has the printed value above the computed one; ≠ marks a difference.")
    head = ["", *item.columns] if item.columns else ["quantity", "printed", "computed", "verdict"]
    caption = f"{item.source}, {item.place}: {item.status}"
    return Table(head, rows, caption=caption, notes=notes + [item.note] * bool(item.note))


def quoted(*claims: tuple[str, float]) -> None:
    """Check the numbers that a chapter's prose quotes.

    Parameters
    ----------
    *claims : (str, float)
        The number as the text has it, and the value computed for it.

    Raises
    ------
    Mismatch
        If a value does not round to its text.

    Examples
    --------
    >>> from sysrel.teaching import quoted
    >>> quoted(("3.14", np.pi), ("2.7e-3", np.e / 1000))
    """
    faults = [
        f"the text says {text}, but the value is {value:.6g}" for text, value in claims if not agrees(value, text)
    ]
    if faults:
        raise Mismatch("\n".join(faults))


def _check(item: Item, key: str, given: Any) -> tuple[np.ndarray, list[str]]:
    """Return the computed row, and what is wrong with it."""
    quantity, name = item.values[key], f"{item.id}, {key}"
    methods = [given.value, given.second] if isinstance(given, Confirmed) else [given]
    if any(quantity.accurate) and len(methods) == 1:
        raise ValueError(f"{name} differs from the paper, so pass Confirmed(value, second method)")
    if isinstance(methods[0], Sampled) and not quantity.sampled:
        raise ValueError(f"{name} is not a simulated value, so its tolerance cannot be widened")
    results = [_unpack(name, method, len(quantity.printed)) for method in methods]

    faults = []
    for k, (printed, accurate) in enumerate(zip(quantity.printed, quantity.accurate, strict=True)):
        if not printed:
            continue
        place = f"{name}, {item.columns[k]}" if item.columns else name
        target, role = (accurate, "pinned") if accurate else (printed, "printed")
        for values, slack in results:
            if not agrees(values[k], target, slack[k]):
                faults.append(f"{place}: computed {like(values[k], target)}, but {target} is {role}")
        values, slack = results[0]
        if accurate and agrees(values[k], printed, slack[k]):
            faults.append(f"{place}: the printed {printed} comes out, but is on record as differing")
    return results[0][0], faults


def _unpack(name: str, given: Any, width: int) -> tuple[np.ndarray, np.ndarray]:
    value, error = (given.value, given.standard_error) if isinstance(given, Sampled) else (given, 0.0)
    values = np.ravel(np.asarray(value, float))
    if len(values) != width:
        raise ValueError(f"{name} needs {width} value(s); got {len(values)}")
    if not np.isfinite(error).all():
        raise ValueError(f"{name} has a standard error that is not finite")
    return values, 3 * np.broadcast_to(np.ravel(error), width)


def _shown(value: float, printed: str, accurate: str, sampled: bool) -> str:
    return like(
        value, accurate or printed, extra=0 if accurate or sampled or (printed.isdigit() and value % 1 == 0) else 1
    )


def _plain_row(quantity: Quantity, value: float, note: str) -> list[str]:
    verdict = (f"differs ({note})" if note else "matches") + ", fitted" * quantity.fitted
    printed, accurate = quantity.printed[0], quantity.accurate[0]
    return [quantity.label, printed, _shown(value, printed, accurate, quantity.sampled), verdict]


def _grid_row(quantity: Quantity, values: np.ndarray, note: str) -> list[str]:
    cells = [
        f"{printed}\n{_shown(value, printed, accurate, quantity.sampled)}{' ≠' * bool(accurate)}" if printed else "–"
        for printed, accurate, value in zip(quantity.printed, quantity.accurate, values, strict=True)
    ]
    return [quantity.label + ", fitted" * quantity.fitted + f" ({note})" * bool(note), *cells]
