"""The structural model that the user builds."""

import copy
import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from .._checks import Array, as_array, as_number, check_choice
from ..variables._arguments import requested_names
from ..variables._space import StandardSpace
from ._analysis import Analysis, analyse
from ._assembly import Assembly
from ._incremental import load_factors
from ._input import as_amount, as_capacities, as_name, as_support, cross_axes, known
from ._parts import FORCES, Capacity, Check, Element, Member, MemberLoad, Node, NodeLoad, Plane

MAX_MEMBERS = 5000


class Structure:
    """A truss or frame, in the plane or in space, with random loads and capacities.

    The analysis is linear elastic with small displacements. Stiffnesses and geometry are not random.
    Any consistent units serve. Up to 5000 members and 10000 nodes.

    Parameters
    ----------
    X, corr
        The variables and their correlations, as for `StandardSpace`.

    Notes
    -----
    A *capacity* or a load's size is a variable's name, ``(factor, name)`` or a number. A name that
    stands for a number in `X` is built in as that number; to vary it later, build the structure again.

    Signs: in the plane, x points right and y up, and an applied moment turns anticlockwise.
    In space z points up. Axial force is positive in tension. A bending moment is positive if it
    stretches the right-hand side of a plane beam, looking from its start to its end: sagging, for
    a beam drawn from left to right. In space it is positive if it stretches the side away from `up`.

    Examples
    --------
    >>> s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    >>> s.node("A", 0, 0, support="fixed")
    >>> s.node("B", 6, 0, support="roller")
    >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R")
    >>> s.member_load("girder", "P", y=-1, at=0.5)
    >>> print(f"first hinge {sr.unzip(s, level=1).beta:.2f}, collapse {sr.collapse(s).beta:.2f}")
    first hinge 4.09, collapse 4.69
    >>> print(f"after the first hinge {s.analyse(failed=['girder@A']).beta['girder@0.5']:.2f}")
    after the first hinge 4.69
    >>> print(f"{s.load_factor():.2f}, {s.load_factor({'P': 80}):.2f}")
    2.50, 1.25
    >>> print(f"{s.strengthened('girder', 1.2).load_factor():.2f}")
    3.00
    """

    def __init__(self, X: Mapping[str, Any], corr: Any = None) -> None:
        self._space, self._X, self._corr = StandardSpace(X, corr), dict(X), corr
        self._medians = self._space.from_standard(np.zeros(len(self._space.names)))
        self._dims = 0
        self._nodes: dict[str, Node] = {}
        self._members: dict[str, Member] = {}
        self._loads: list[NodeLoad | MemberLoad] = []
        self._checks: dict[str, Check] = {}
        self._built: Assembly | None = None

    def node(self, name: str, x: float, y: float, z: float | None = None, *, support: Any = None) -> None:
        """Add a node. Give every node two coordinates, or every node three.

        `support` is ``"fixed"``, ``"pinned"``, ``"roller"`` (held vertically only), ``None``, or a list of
        the motions held: of ``"x"``, ``"y"``, ``"rz"`` in the plane, and also ``"z"``, ``"rx"``, ``"ry"`` in space.
        """
        name, dims = as_name(name, self._nodes, "node"), 2 if z is None else 3
        if len(self._nodes) >= 2 * MAX_MEMBERS:
            raise ValueError(f"node {name!r} is one too many; the limit is {2 * MAX_MEMBERS}")
        at = [as_number(v, f"{k} of node {name!r}") for k, v in zip("xyz", (x, y, 0 if z is None else z), strict=True)]
        if self._dims not in (0, dims):
            raise ValueError(f"node {name!r} has {dims} coordinates, but the nodes before it have {self._dims}")
        self._nodes[name] = Node(name, np.array(at), as_support(support, dims, name))
        self._dims, self._built = dims, None

    def bar(
        self,
        name: str,
        start: str,
        end: str,
        *,
        EA: float,
        tension: Any = None,
        compression: Any = None,
        brittle: bool | str | Sequence[str] = False,
        residual: float | None = None,
    ) -> None:
        """Add a pin-ended member, which carries axial force only.

        Parameters
        ----------
        name, start, end : str
            Its name and its two nodes.
        EA : float
            Axial stiffness.
        tension, compression : capacity, optional
            Both positive. One given alone serves for both; ``math.inf`` never fails.
            With neither, the bar cannot fail.
        brittle : bool, str or list of str, optional
            Whether it loses its force on failure, where a ductile bar keeps it.
            ``"tension"`` or ``"compression"`` makes it brittle in that sense only.
        residual : float, optional
            The share γ of its capacity that a brittle bar still carries. Giving it implies `brittle`.

        Examples
        --------
        >>> s = sr.Structure({"R": sr.Normal(200, 30), "P": sr.Normal(50, 40)})
        >>> s.node("top", 0, 1, support="pinned")
        >>> s.node("hook", 0, 0, support=["x"])
        >>> s.bar("rod", "top", "hook", EA=1e5, tension="R")
        >>> s.load("hook", "P", y=-1)
        >>> print(f"{s.analyse().beta['rod']:.2f}")
        3.00
        """
        self._add(self._member(name, start, end, EA, tension, compression, {}, brittle, residual)[0])

    def beam(
        self,
        name: str,
        start: str,
        end: str,
        *,
        EA: float,
        EI: float,
        moment: Any = None,
        tension: Any = None,
        compression: Any = None,
        interaction: float = 0.0,
        brittle: bool | str | Sequence[str] = False,
        residual: float | None = None,
        release: Literal["start", "end", "both"] | None = None,
        GA: float | None = None,
        GJ: float | None = None,
        EI_lateral: float | None = None,
        moment_lateral: Any = None,
        up: Sequence[float] | None = None,
    ) -> None:
        """Add a member that bends, rigidly joined to its nodes.

        Parameters
        ----------
        name, start, end, EA, tension, compression, brittle, residual
            As for `bar`; `brittle` may also name ``"moment"``.
        EI : float
            Bending stiffness.
        moment : capacity, optional
            The plastic moment. A hinge can form at each end, under each point load, and under a
            uniform load at any twentieth of the span.
        interaction : float, optional
            A length c that makes a ductile hinge form at ``|M| + c |N| = moment``. For the straight
            line between the two capacities, take the mean plastic moment over the mean squash load.
        release : {"start", "end", "both"}, optional
            Ends that are pinned, and so carry no bending moment.
        GA : float, optional
            Shear stiffness, G times the shear area. By default there is no shear strain.
        GJ : float
            In space only, and needed there: torsional stiffness. Torsion causes no failure.
        EI_lateral, moment_lateral : optional
            In space only: for bending sideways, if they differ from `EI` and `moment`.
            The two planes of bending yield independently.
        up : (3,) array_like, optional
            In space only: the direction of the web, which `EI` and `moment` refer to.
            The default is z, or x for a vertical beam.
        """
        what = f"beam {str(name)!r}"
        spatial = {"GJ": GJ, "EI_lateral": EI_lateral, "moment_lateral": moment_lateral, "up": up}
        if self._dims == 2 and (given := [key for key, value in spatial.items() if value is not None]):
            raise ValueError(f"{given[0]} of {what} has no meaning in a plane structure")
        moments = {"moment": moment, "moment_lateral": moment if moment_lateral is None else moment_lateral}
        member, capacities = self._member(name, start, end, EA, tension, compression, moments, brittle, residual)
        if self._dims == 3 and GJ is None:
            raise ValueError(f"{what} is in space, so it needs a torsional stiffness GJ")
        if release is not None:
            check_choice(release, f"release of {what}", ("start", "end", "both"))
        interaction = as_number(interaction, f"interaction of {what}")
        if interaction < 0 or (interaction and not (capacities["moment"] and capacities["moment"].residual == 1)):
            raise ValueError(f"interaction of {what} must be a positive length, and needs a ductile moment")
        stiffness = [as_number(EI, f"EI of {what}", positive=True)]
        stiffness.append(as_number(EI if EI_lateral is None else EI_lateral, f"EI_lateral of {what}", positive=True))
        normals = cross_axes(member.axis, up, self._dims, member.name)
        self._add(
            dataclasses.replace(
                member,
                planes=tuple(map(Plane, normals, stiffness, (capacities[key] for key in moments))),
                GA=np.inf if GA is None else as_number(GA, f"GA of {what}", positive=True),
                GJ=0.0 if GJ is None else as_number(GJ, f"GJ of {what}", positive=True),
                rigid=(release not in ("start", "both"), release not in ("end", "both")),
                interaction=interaction,
            )
        )

    def load(self, node: str, size: Any, *, x: float = 0, y: float = 0, z: float = 0, moment: Any = None) -> None:
        """Apply `size` times the force (x, y, z) and the `moment` to a node.

        The moment is one number in the plane, and three in space.
        """
        node = known(node, self._nodes, "a load is on the node")
        what, turn = f"the load on node {node!r}", np.zeros(3)
        if moment is not None:
            given = as_array(moment, f"moment of {what}", finite=True)
            if given.shape != ((), (3,))[self._dims - 2]:
                raise ValueError(f"moment of {what} must be one number in the plane, or three in space")
            turn[2 * (self._dims == 2) :] = given
        vector = self._vector(x, y, z, turn, what)
        self._loads.append(NodeLoad(node, as_amount(size, self._space, what), vector))
        self._built = None

    def member_load(
        self, member: str, size: Any, *, x: float = 0, y: float = 0, z: float = 0, at: float | None = None
    ) -> None:
        """Apply `size` times the force (x, y, z), in global axes, to a member.

        With `at`, it is a point load at that share of the length from the start. Without, it acts
        on every unit of the member's length. A bar hands the part across it to its nodes.
        """
        member = known(member, self._members, "a load is on the member")
        what = f"the load on member {member!r}"
        if at is not None and not 0 < (at := as_number(at, f"at of {what}")) < 1:
            raise ValueError(f"at of {what} is a share of the length, between 0 and 1; got {at:g}")
        if at is not None:  # places that read the same are one place, with one hinge
            others = (load.at for load in self._loads if isinstance(load, MemberLoad) and load.member == member)
            at = next((other for other in others if other and f"{other:.6g}" == f"{at:.6g}"), at)
        vector = self._vector(x, y, z, np.zeros(3), what)[:3]
        self._loads.append(MemberLoad(member, as_amount(size, self._space, what), vector, at))
        self._built = None

    def limit_state(self, name: str, g: Callable[..., Any], *, member: str | None = None) -> None:
        """Add a failure element of your own, such as fatigue or buckling, for `unzip` to include.

        Parameters
        ----------
        name : str
        g : callable
            As for `form`. If `member` is given, it may also ask for that member's present forces,
            by the arguments ``axial``, ``moment_start`` and ``moment_end``, and in space ``lateral_start``
            and ``lateral_end``. It gets one design point, so give each sign of a force a limit state of its own.
        member : str, optional
            The member that is lost, whole, when this element fails. Without one, its failure is the
            structure's, and so is the loss of a beam that carries member loads.

        Examples
        --------
        >>> s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
        >>> s.node("A", 0, 0, support="fixed")
        >>> s.node("B", 6, 0, support="roller")
        >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R")
        >>> s.member_load("girder", "P", y=-1, at=0.5)
        >>> s.limit_state("weld", lambda moment_start: 72 + moment_start, member="girder")
        >>> print(f"{s.analyse().beta['weld']:.2f}")
        3.00
        """
        name = as_name(name, self._checks, "limit state")
        member = None if member is None else known(member, self._members, f"limit state {name!r} is on the member")
        names = requested_names(g, [*self._space._all, *(FORCES if member else ())], f"limit state {name!r}")
        for clash in set(names) & set(FORCES) & set(self._space._all) if member else ():
            raise ValueError(
                f"limit state {name!r} asks for {clash!r}, both a variable and a force; rename the variable"
            )
        self._checks[name], self._built = Check(name, g, names, member), None

    @property
    def elements(self) -> dict[str, Element]:
        """The failure elements by name, in the order of their numbers."""
        return {element.name: element for element in self._assembly.elements}

    @property
    def redundancy(self) -> int:
        """The degree of static indeterminacy."""
        rows, columns = self._assembly.checked().equilibrium.shape
        return columns - rows

    def analyse(self, failed: Iterable[str | int] = ()) -> Analysis:
        """Return the forces, margins and indices of the elements, after those in `failed` have failed in turn.

        Elements are given by name or number. Each fails in its likelier sense.

        Raises
        ------
        ValueError
            If the structure is unstable, naming the nodes that can move, or if `failed` forms a mechanism.
        """
        return analyse(self._assembly.checked(), [failed] if isinstance(failed, str | int) else list(failed))

    def load_factor(self, values: Mapping[str, Any] | None = None) -> Any:
        """Return the multiple of all loads at which the structure collapses; it fails if that is 1 or less.

        `values` gives numbers or arrays for some of the variables; the others are at their means.
        The loads rise in proportion while ductile elements yield or unload and brittle ones shed their
        force, without dynamic effects. Limit states of your own are not included.
        """
        assembly = self._assembly.checked()
        x = assembly.margins.values(values)
        factors = load_factors(assembly, x.reshape(len(x), -1)).reshape(x.shape[1:])
        return factors if factors.ndim else float(factors)

    def strengthened(self, members: str | Iterable[str], factor: float) -> "Structure":
        """Return a copy in which every capacity of the given members is `factor` times as large.

        Their stiffness stays the same, and so do limit states of your own.
        """
        factor = as_number(factor, "factor", positive=True)

        def scale(c: Capacity | None) -> Capacity | None:
            return c and c._replace(amount=c.amount._replace(factor=factor * c.amount.factor))

        other = self._copy()
        for name in {
            known(m, self._members, "members names") for m in ([members] if isinstance(members, str | int) else members)
        }:
            m = self._members[name]
            planes = tuple(plane._replace(moment=scale(plane.moment)) for plane in m.planes)
            other._members[name] = dataclasses.replace(
                m, tension=scale(m.tension), compression=scale(m.compression), planes=planes
            )
        return other

    def __repr__(self) -> str:
        return f"Structure({len(self._nodes)} nodes, {len(self._members)} members, {len(self._loads)} loads)"

    @property
    def _assembly(self) -> Assembly:
        if self._built is None:
            self._built = Assembly(self._copy())  # a copy, so that results outlive later changes
        return self._built

    def _copy(self) -> "Structure":
        other = copy.copy(self)
        other._nodes, other._members, other._checks = dict(self._nodes), dict(self._members), dict(self._checks)
        other._loads, other._built = list(self._loads), None
        return other

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_built": None}  # factorisations cannot be pickled

    def _member(
        self,
        name: Any,
        start: Any,
        end: Any,
        EA: Any,
        tension: Any,
        compression: Any,
        moments: dict[str, Any],
        brittle: Any,
        residual: Any,
    ) -> tuple[Member, dict[str, Capacity | None]]:
        name = as_name(name, self._members, "member")
        if len(self._members) >= MAX_MEMBERS:
            raise ValueError(f"member {name!r} is one too many; the limit is {MAX_MEMBERS}")
        start, end = (known(node, self._nodes, f"member {name!r} ends at the node") for node in (start, end))
        span = self._nodes[end].at - self._nodes[start].at
        length = float(np.linalg.norm(span))
        if length <= 1e-12 * np.abs(self._nodes[end].at).max():
            raise ValueError(f"member {name!r} has no length: nodes {start!r} and {end!r} are at the same place")
        # One serves for both; the given one comes first, so that an error names it.
        if tension is None:
            axial = {"compression": compression, "tension": compression}
        else:
            axial = {"tension": tension, "compression": tension if compression is None else compression}
        found = as_capacities(axial | moments, brittle, residual, self._space, self._medians, name)
        EA = as_number(EA, f"EA of {name!r}", positive=True)
        return Member(name, start, end, span / length, length, EA, found["tension"], found["compression"]), found

    def _add(self, member: Member) -> None:
        self._members[member.name], self._built = member, None

    def _vector(self, x: Any, y: Any, z: Any, turn: Array, what: str) -> Array:
        vector = np.append([as_number(v, f"{k} of {what}") for k, v in zip("xyz", (x, y, z), strict=True)], turn)
        if vector[2] and self._dims == 2:
            raise ValueError(f"{what} has a z part, but the structure is plane; y points up")
        if not vector.any():
            raise ValueError(f"{what} has no direction; give one, such as y=-1")
        return vector


def as_structure(structure: Any) -> Assembly:
    """Return the checked matrices of a structure that has loads and can fail."""
    if not isinstance(structure, Structure):
        raise ValueError(f"structure must be a Structure; got {structure!r:.60}")
    assembly = structure._assembly.checked()
    if not assembly.elements:
        raise ValueError("the structure has no failure element; give its members capacities")
    if not structure._loads and not structure._checks:
        raise ValueError("the structure has no load")
    return assembly
