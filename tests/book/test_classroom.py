import re
import subprocess
import sys

import classroom
import nbformat
import pytest
from contents import chapters


@pytest.fixture(scope="module")
def files():
    return classroom.edition()


def text_of(source, kind):
    return "\n".join(cell.source for cell in nbformat.reads(source, 4).cells if cell.cell_type == kind)


def test_no_myst_syntax_is_left(files):
    assert len(files) == 2 * len(chapters())
    for name, source in files.items():
        prose = text_of(source, "markdown")
        assert not re.findall(r"\{[a-z:-]+\}`|```\{|^\(\S+\)=|^:\w+:|\$\$ \(|%s", prose, re.M), name
        assert set(re.findall(r"\]\((\S+?\.ipynb)\)", prose)) <= {n.split("/")[1] for n in files}


def test_only_the_teacher_has_the_solutions(files):
    student, teacher = (files[f"{reader}/03-series.ipynb"] for reader in ("student", "teacher"))
    for secret in ("One batch is safer", "load_variance"):
        assert secret in teacher and secret not in student
    for name, source in files.items():
        answers = source.count("**Solution**" if name.startswith("teacher") else "# Your answer")
        assert answers == source.count("### Exercise ") >= 3


def test_references_become_the_numbers_of_the_book(files):
    prose = text_of(files["student/03-series.ipynb"], "markdown")
    for wanted in ("# 3. Series", "The truss in Figure 3.1", r"\tag{3.1}", "the form (3.1)", "Ditlevsen (1979)"):
        assert wanted in prose
    assert "[Chapter 6](06-multinormal.ipynb)" in prose


def test_no_notebook_needs_a_name_from_a_cell_that_was_left_out(files, tmp_path):
    classroom.write(tmp_path, files)
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821", tmp_path]
    result = subprocess.run([*command, "--output-format=concise"], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_an_edited_notebook_is_never_replaced_and_an_untouched_one_is(tmp_path):
    classroom.write(tmp_path, {"a/one": "old", "a/two": "old"})
    (tmp_path / "a/one").write_text("mine")
    for _ in range(2):
        assert classroom.write(tmp_path, {"a/one": "new", "a/two": "new"}) == ["a/one"]
    (tmp_path / ".written.json").write_text("damaged")
    assert classroom.write(tmp_path, {"a/one": "newer", "a/two": "newer"}) == ["a/one", "a/two"]
    assert [(tmp_path / name).read_text() for name in ("a/one", "a/two")] == ["mine", "new"]
