"""Sphinx extension: fills in the replication record from the catalogue, wherever a page has its markers."""

import re
from collections import Counter

from sysrel.papers import catalogue
from sysrel.papers._catalogue import SOURCES, STATUSES


def table(head, rows):
    return "\n".join(
        f"| {' | '.join(map(text, row))} |"
        for row in [head, ["---"] * len(head), *rows]
    )


def text(cell):
    """Keep a cell's own characters from being read as Markdown; links pass."""
    cell = str(cell)
    return cell if cell.startswith("{ref}") else re.sub(r"([|*_$<])", r"\\\1", cell)


def link(item):
    return f"{{ref}}`{item.place} <{item.label}>`"


def by_source():
    def place(item):
        words = re.findall(r"\d+|\D+", item.place)
        return [
            (0, int(word), "") if word.isdigit() else (1, 0, word) for word in words
        ]

    items = sorted(catalogue().values(), key=place)
    return {
        source: [item for item in items if item.source == source]
        for source in SOURCES.values()
    }


def totals():
    groups = {**by_source(), "All": list(catalogue().values())}
    counts = {
        source: Counter(item.status for item in items)
        for source, items in groups.items()
    }
    rows = [
        [source, *(count[status] or "–" for status in STATUSES), count.total()]
        for source, count in counts.items()
    ]
    cells = [
        (bool(accurate), quantity.fitted)
        for item in catalogue().values()
        for quantity in item.values.values()
        for printed, accurate in zip(quantity.printed, quantity.accurate, strict=True)
        if printed
    ]
    differing, fitted = sum(d for d, _ in cells), sum(f and not d for d, f in cells)
    return (
        table(["source", *STATUSES, "items"], rows)
        + f"\n\nThe items hold {len(cells)} printed numbers that the notebooks check. Of these, "
        f"{len(cells) - differing - fitted} come out, {fitted} come out of models that were fitted to them, "
        f"and {differing} differ."
    )


def items():
    parts = []
    for source, group in by_source().items():
        rows = [[link(item), item.what, item.status, item.chapter] for item in group]
        parts.append(
            f"### {source}\n\n" + table(["item", "shows", "status", "chapter"], rows)
        )
    return "\n\n".join(parts)


def errata():
    parts = []
    for source, group in by_source().items():
        for item in group:
            causes = {}
            for quantity in item.values.values():
                cells = zip(
                    item.columns or [""],
                    quantity.printed,
                    quantity.accurate,
                    strict=True,
                )
                for column, printed, accurate in cells:
                    if accurate:
                        name = (
                            f"{quantity.label}; {column}" if column else quantity.label
                        )
                        causes.setdefault(quantity.cause, []).append(
                            [name, printed, accurate]
                        )
            if causes:
                caveat = " The model is a fitted one, so the fault may be ours." * (
                    item.status == "calibrated"
                )
                parts.append(f"**{source}, {link(item)}.**{caveat}")
                for cause, rows in causes.items():
                    parts += [
                        text(cause),
                        table(["quantity", "printed", "computed"], rows),
                    ]
    return "\n\n".join(parts)


def fill(app, docname, source):
    makers = {"totals": totals, "items": items, "errata": errata}
    source[0] = re.sub(
        r"^% record: (\w+)$", lambda match: makers[match[1]](), source[0], flags=re.M
    )


def setup(app):
    app.connect("source-read", fill)
    return {"parallel_read_safe": True}
