"""Rewrites the book's cross-references, citations and directives as Markdown that Jupyter can show."""

import re
from collections import Counter
from pathlib import Path

from contents import ROOT, pages
from pybtex.database import parse_file

TARGET = re.compile(r"^\((\S+)\)=$\n?", re.M)
EQUATION = re.compile(r"\n?\$\$ \((\S+)\)$", re.M)
EXERCISE = re.compile(
    r"^```\{exercise\} ?([^\n]*)\n:label: (\S+)\n(.*?)^```$", re.M | re.S
)
ADMONITION = re.compile(
    r"^```\{(admonition|note|tip|warning)\} ?([^\n]*)\n(?::\w+:[^\n]*\n)*(.*?)^```$",
    re.M | re.S,
)
ROLE = re.compile(r"\{([a-z:]+)\}`([^`]+)`")


class Index:
    """Numbers everything as the built book does. `notebooks` maps file names to the chapters, in order."""

    def __init__(self, notebooks: dict) -> None:
        self.numbers, self.titles, self.homes = {}, {}, {}
        self.works = parse_file(str(ROOT / "book/references.bib")).entries
        for chapter, (name, notebook) in enumerate(notebooks.items(), 1):
            counts = Counter()
            for cell in notebook.cells:
                found = (
                    [("figure", figure["name"])]
                    if (figure := figure_of(cell)) and "name" in figure
                    else []
                )
                counts["figure"] += bool(figure) and not found
                if cell.cell_type == "markdown":
                    found += [
                        ("equation", label) for label in EQUATION.findall(cell.source)
                    ]
                    found += [
                        ("exercise", match[2])
                        for match in EXERCISE.finditer(cell.source)
                    ]
                    for label, level, title in re.findall(
                        r"^\((\S+)\)=\n(?:\(\S+\)=\n)*(#+) (.*)", cell.source, re.M
                    ):
                        self.titles[label], self.homes[label] = title, name
                        self.numbers[label] = (
                            str(chapter) if level == "#" else f"“{title}”"
                        )
                for kind, label in found:
                    counts[kind] += 1
                    self.numbers[label], self.homes[label] = (
                        f"{chapter}.{counts[kind]}",
                        name,
                    )
                    self.titles[label] = f"{kind.capitalize()} {self.numbers[label]}"
        for page in filter(Path.exists, (ROOT / f"{page}.md" for page in pages())):
            for label, title in re.findall(
                r"^\((\S+)\)=\n#+ (.*)", page.read_text(encoding="utf-8"), re.M
            ):
                self.titles[label] = f"“{title}” in the book"

    def convert(self, text: str, home: str) -> str:
        """Return one Markdown cell of the notebook called `home`, without MyST syntax."""
        text = TARGET.sub("", text)
        text = EQUATION.sub(lambda m: f" \\tag{{{self.numbers[m[1]]}}}\n$$", text)
        text = EXERCISE.sub(
            lambda m: f"### {self.titles[m[2]]}: {m[1]}\n\n{m[3].strip()}", text
        )
        text = ADMONITION.sub(
            lambda m: quote(f"**{m[2] or m[1].capitalize()}**\n\n{m[3].strip()}"), text
        )
        return ROLE.sub(lambda m: self._role(m[1], m[2], home), text).strip()

    def _role(self, role: str, content: str, home: str) -> str:
        if role.startswith("cite"):
            works = [self.works[key.strip()] for key in content.split(",")]
            if role == "cite:t":
                return ", ".join(
                    f"{authors(work)} ({work.fields['year']})" for work in works
                )
            return f"({'; '.join(authors(work) + ' ' + work.fields['year'] for work in works)})"
        explicit = re.fullmatch(r"(.*?)\s*<(\S+)>", content, re.S)
        label = explicit[2] if explicit else content
        if role == "eq":
            return f"({self.numbers[label]})"
        text = (
            explicit[1].replace("%s", self.numbers.get(label, ""))
            if explicit
            else self.titles[label]
        )
        return (
            text
            if self.homes.get(label, home) == home
            else f"[{text}]({self.homes[label]})"
        )

    def references(self, text: str) -> list[str]:
        """Return the works that a text cites, as list items."""
        cited = {
            key.strip()
            for role, keys in ROLE.findall(text)
            if role.startswith("cite")
            for key in keys.split(",")
        }
        lines = []
        for work in map(self.works.__getitem__, cited):
            source = work.fields.get("journal") or work.fields.get("booktitle")
            line = (
                f"- {authors(work)} ({work.fields['year']}). {work.fields['title']}."
                + f" *{source}*." * bool(source)
            )
            lines.append(re.sub("[{}]", "", line))
        return sorted(lines)


def figure_of(cell) -> dict:
    """Return the name and caption of a cell's figure, if it has one."""
    return cell.metadata.get("mystnb", {}).get("figure", {})


def authors(work) -> str:
    names = [
        " ".join(person.prelast_names + person.last_names)
        for person in work.persons["author"]
    ]
    return " and ".join(names) if len(names) < 3 else f"{names[0]} et al."


def quote(text: str) -> str:
    return "\n".join(f"> {line}".rstrip() for line in text.splitlines())
