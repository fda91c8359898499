"""Reading from the signature of a user's function which variables it wants."""

import inspect
from collections.abc import Collection, Mapping
from types import FunctionType
from typing import Any

from .._checks import unknown_name

_STARRED = inspect.CO_VARARGS | inspect.CO_VARKEYWORDS


def requested_names(function: Any, known: Collection[str], what: str, *, takes_all: bool = True) -> list[str]:
    """Return the variables that a user's function asks for by the names of its arguments."""
    if isinstance(function, Mapping | list):
        raise ValueError(
            f"{what} must be one function; join several in a System, as in System.series({{name: g, ...}})"
        )
    if hasattr(function, "limit_states"):
        raise ValueError(f"{what} must be one limit state here; form and simulate take a System")
    if hasattr(function, "member_load"):
        raise ValueError(f"{what} is a Structure, not a function; give it to collapse, progressive or unzip")
    if not callable(function):
        raise ValueError(f"{what} must be a function of named variables, like lambda R, S: R - S; got {function!r:.60}")
    if type(function) is FunctionType and not function.__dict__:  # a plain function is read ten times faster
        code = function.__code__
        plain = not (code.co_flags & _STARRED or code.co_posonlyargcount or code.co_kwonlyargcount)
        if plain and all(name in known for name in code.co_varnames[: code.co_argcount]):
            return list(code.co_varnames[: code.co_argcount])
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        raise ValueError(f"{what} has no named arguments; wrap it, as in lambda R, S: f(R, S)") from None
    names = []
    for p in parameters:
        if p.kind is p.VAR_KEYWORD and takes_all:
            return list(known)
        if p.kind not in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY):
            raise ValueError(f"{what} must take each variable by name, so its argument {p} cannot be filled")
        if p.name in known:
            names.append(p.name)
        elif p.default is p.empty:
            raise unknown_name(p.name, known, f"{what} asks for the variable")
    return names
