"""The public surface is documented and shown by examples, and imports run one way."""

import ast
import dataclasses
import doctest
import importlib
import importlib.util
import inspect
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import sysrel as sr

ROOT = Path(__file__).parents[1]
REFERENCE = "\n".join(path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("book/reference/api*.md")))
LOADED_BY_SYSREL = ("sysrel", "sysrel.margins")
MODULES = [importlib.import_module(m) for m in (*LOADED_BY_SYSREL, "sysrel.draw", "sysrel.papers", "sysrel.teaching")]
PUBLIC = {f"{m.__name__}.{name}": getattr(m, name) for m in MODULES for name in m.__all__}

# From the bottom. "__init__" is the package's front door, which the layers above may use.
LAYERS = [
    "_checks _results",
    "normal",
    "variables",
    "component",
    "systems",
    "simulation",
    "structures",
    "margins bundles loads networks design",
    "__init__",
    "draw",
    "papers",
    "teaching",
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names.split()}


def example_nodes(text):
    source = "".join(example.source for example in doctest.DocTestParser().get_examples(text or ""))
    return list(ast.walk(ast.parse(source)))


def calls(text):
    functions = [node.func for node in example_nodes(text) if isinstance(node, ast.Call)]
    return {getattr(function, "attr", None) or getattr(function, "id", None) for function in functions}


def imported(text):
    statements = [node for node in example_nodes(text) if isinstance(node, ast.ImportFrom)]
    return {f"{node.module}.{alias.name}" for node in statements for alias in node.names}


#: The examples that the page itself adds to an entry.
ON_PAGE = [entry for entry in re.split(r"^(?:\.\. auto|```)", REFERENCE, flags=re.M) if ">>>" in entry]


def users_call(thing):
    """Tell functions and the classes that users build from results, exceptions and the abstract variable."""
    if not inspect.isclass(thing):
        return callable(thing)
    if dataclasses.is_dataclass(thing) or issubclass(thing, tuple):
        return "Parameters\n" in thing.__doc__
    return not issubclass(thing, Exception) and thing is not sr.Variable


def methods(cls):
    """Return the public methods that a class introduces; an override shares the example of its base."""
    own = {k: v for k, v in vars(cls).items() if inspect.isfunction(v) or isinstance(v, classmethod | staticmethod)}
    return [name for name in own if name[0] != "_" and not any(hasattr(base, name) for base in cls.__bases__)]


def test_the_reference_lists_every_public_name_once_and_nothing_else():
    listed = re.findall(r"^\.\. auto(?:function|class|exception|module):: ([\w.]+)", REFERENCE, re.M)
    assert sorted(listed) == sorted(PUBLIC)


def test_the_reference_shows_the_members_of_every_class_that_has_methods():
    with_members = re.findall(r"^\.\. autoclass:: ([\w.]+).*\n +:members:", REFERENCE, re.M)
    assert {name for name, c in PUBLIC.items() if inspect.isclass(c) and methods(c)} <= set(with_members)


def test_every_public_call_has_an_example_that_makes_it():
    def shown(path, text):
        module, _, name = path.rpartition(".")
        return name in calls(text) and (module in LOADED_BY_SYSREL or path in imported(text))

    wanted = {path: thing for path, thing in PUBLIC.items() if users_call(thing)}
    assert [p for p, thing in wanted.items() if not any(shown(p, t) for t in [thing.__doc__, *ON_PAGE])] == []


def test_every_public_method_is_called_by_an_example_of_its_class():
    missing = []
    for path, cls in PUBLIC.items():
        if inspect.isclass(cls):
            texts = [cls.__doc__, *(getattr(cls, name).__doc__ for name in methods(cls))]
            called = set().union(*map(calls, texts + [text for text in ON_PAGE if path in imported(text)]))
            missing += [f"{path}.{name}" for name in methods(cls) if name not in called]
    assert missing == []


@pytest.mark.parametrize("text", ON_PAGE, ids=lambda text: text.split()[1])
def test_the_examples_on_the_page_run(text):
    test = doctest.DocTestParser().get_doctest(text, {"np": np, "sr": sr}, "api.md", None, 0)
    assert not doctest.DocTestRunner().run(test).failed


def imports():
    """Yield each file of the package, its layer, and every module that it imports, even inside a function."""
    for path in sorted(ROOT.glob("sysrel/**/*.py")):
        parts = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            targets = []
            if isinstance(node, ast.Import):
                targets = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                targets = [f"{base}.{a.name}" if base == "sysrel" and a.name in RANK else base for a in node.names]
            for target in targets:
                yield "/".join(parts), parts[1], target.split(".")


def test_imports_run_from_higher_layers_to_lower_ones():
    ours = [(file, layer, [*target, "__init__"][1]) for file, layer, target in imports() if target[0] == "sysrel"]
    assert [(file, used) for file, layer, used in ours if RANK[used] > RANK[layer]] == []


def test_below_the_drawings_only_numpy_and_scipy_are_needed():
    allowed = {"sysrel", "numpy", "scipy", *sys.stdlib_module_names}
    core = [(file, target[0]) for file, layer, target in imports() if RANK[layer] < RANK["draw"]]
    assert [(file, package) for file, package in core if package not in allowed] == []
