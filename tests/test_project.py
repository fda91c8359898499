import re
import subprocess
import sys
import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_importing_the_package_loads_no_drawing_library():
    code = "import sys, sysrel; print(sorted({'matplotlib', 'ipywidgets', 'PIL'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_conda_environment_is_in_step_with_pyproject():
    *listed, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["teaching"]]
    assert sorted(listed) == sorted([f"python{PROJECT['requires-python']}", "pip", *wanted])
    assert set(re.search(r"\[(.*)\]", pip["pip"][0])[1].split(",")) <= set(PROJECT["optional-dependencies"])


def test_every_dependency_is_pinned():
    pinned = {line.split("==")[0] for line in (ROOT / "constraints.txt").read_text().splitlines()}
    needs = [*PROJECT["dependencies"], *sum(PROJECT["optional-dependencies"].values(), [])]
    assert {re.match(r"[\w-]+", need)[0] for need in needs} - {"sysrel"} <= pinned


def test_the_readme_example_prints_what_it_says(capsys):
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1]
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)$", example, re.M)
