"""A small table that reads the same as text and as HTML."""

import html
from collections.abc import Iterable, Sequence

from .._results import html_table


class Table:
    """Rows of already formatted text, for the last line of a notebook cell.

    Parameters
    ----------
    head : sequence of str
        Column heads.
    rows : iterable of sequences
        The first entry of a row names it. Format numbers yourself, to the digits that are stable.
    caption : str, optional
        Shown above the table.
    notes : sequence of str, optional
        Shown below it.

    Examples
    --------
    >>> from sysrel.teaching import Table
    >>> Table(["method", "pf"], [["exact", "0.271"], ["sum", "0.300"]])
    method  pf
    exact   0.271
    sum     0.300
    """

    def __init__(
        self, head: Sequence[str], rows: Iterable[Sequence[object]], *, caption: str = "", notes: Sequence[str] = ()
    ) -> None:
        self._head, self._caption, self._notes = [str(text) for text in head], caption, list(notes)
        self._rows = [[str(cell) for cell in row] for row in rows]
        for i, row in enumerate(self._rows):
            if len(row) != len(self._head):
                raise ValueError(f"rows[{i}] has {len(row)} entries, but head has {len(self._head)}")

    def __repr__(self) -> str:
        grid = [[cell.replace("\n", " / ") for cell in row] for row in [self._head, *self._rows]]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
        return "\n".join(filter(None, [self._caption, *lines, *self._notes]))

    def _repr_html_(self) -> str:
        title = f'<p class="sysrel-title mathjax_ignore"><b>{html.escape(self._caption)}</b></p>' * bool(self._caption)
        notes = "".join(f'<p class="sysrel-note mathjax_ignore">{html.escape(note)}</p>' for note in self._notes)
        return title + html_table(self._rows, head=self._head).replace("\n", "<br>") + notes
