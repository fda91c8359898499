"""What every chapter must have, read from the stored notebooks."""

import re
from pathlib import Path

import nbformat
import pytest
import yaml

from sysrel.papers import catalogue

ROOT = Path(__file__).parents[2]
PATHS = sorted((ROOT / "book").glob("[!_.]*/*.ipynb"))
each_chapter = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


def source(path, kind):
    return "\n".join(cell.source for cell in cells(path, kind))


def output_text(cell):
    return "\n".join(out.get("text", "") + out.get("data", {}).get("text/plain", "") for out in cell.outputs)


def labels(path):
    named = {cell.metadata.get("mystnb", {}).get("figure", {}).get("name") for cell in cells(path, "code")}
    return named | set(re.findall(r"^\((.+)\)=$", source(path, "markdown"), re.M))


def unbacked_numbers(prose, evidence):
    """Return the decimals and percentages of the prose that no code or output has."""
    prose = re.sub(r"(?i)(sections?|tables?|figures?|examples?) [\d.]+(( to | and |, )[\d.]+)*", "", prose)
    numbers = re.findall(r"(?<![\w.-])\d+\.\d+|(?<=-)\d+\.\d+|(?<![\d.])\d+(?=\s?\\?,?\\?%)", prose)
    known = {float(number) for number in re.findall(r"\d+\.?\d*", evidence)}
    return sorted({number for number in numbers if float(number) not in known})


def test_every_notebook_is_in_the_table_of_contents():
    parts = yaml.safe_load((ROOT / "_toc.yml").read_text())["parts"]
    listed = {chapter["file"] for part in parts for chapter in part["chapters"]}
    assert PATHS
    assert {path.relative_to(ROOT).with_suffix("").as_posix() for path in PATHS} <= listed


@each_chapter
def test_every_code_cell_was_executed(path):
    # nbval runs a cell without an execution count, but does not compare its output.
    assert [cell.source for cell in cells(path, "code") if cell.execution_count is None] == []


@each_chapter
def test_no_cell_opts_out_of_nbval(path):
    for cell in cells(path, "code"):
        assert "nbval" not in (cell.source + str(cell.metadata)).lower()
        assert "raises-exception" not in cell.metadata.get("tags", [])


@each_chapter
def test_stored_outputs_are_text_without_warnings(path):
    for cell in cells(path, "code"):
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr"
            assert set(output.get("data", {})) <= {"text/plain", "text/html"}


@each_chapter
def test_every_picture_has_a_caption_and_alt_text(path):
    for cell in cells(path, "code"):
        if "Picture(" in output_text(cell):
            options = cell.metadata.get("mystnb", {})
            assert options.get("figure", {}).get("caption") and options.get("image", {}).get("alt"), cell.source


@each_chapter
def test_a_chapter_has_explorers_and_solved_exercises(path):
    prose = source(path, "markdown")
    explorers = sum("Explorer(" in output_text(cell) for cell in cells(path, "code"))
    assert 2 <= explorers <= prose.count("**Predict first.**")
    assert 3 <= prose.count("{exercise}") == prose.count("{solution-start}") == prose.count(":class: dropdown")


@each_chapter
def test_numbers_in_the_prose_come_from_the_code(path):
    evidence = source(path, "code") + "\n".join(map(output_text, cells(path, "code")))
    captions = [cell.metadata.get("mystnb", {}).get("figure", {}).get("caption", "") for cell in cells(path, "code")]
    assert unbacked_numbers("\n".join([source(path, "markdown"), *captions]), evidence) == []


def test_a_stale_number_in_the_prose_is_noticed():
    prose = "In section 4.4 it is 0.28, or $-1.5$, and 12 % or 7 % more."
    assert unbacked_numbers(prose, "0.280 and 7") == ["1.5", "12"]


def test_the_catalogue_has_lost_no_item():
    assert len(catalogue()) == 165


@pytest.mark.parametrize("item", catalogue().values(), ids=lambda item: item.id)
def test_a_catalogued_item_has_one_target_and_its_values_are_compared_there(item, chapter_labels):
    homes = [path for path, found in chapter_labels.items() if item.label in found]
    assert len(homes) == 1
    if item.values:
        assert re.search(rf'compare\(\s*"{re.escape(item.id)}"', source(homes[0], "code"))


@pytest.fixture(scope="module")
def chapter_labels():
    return {path: labels(path) for path in PATHS}
