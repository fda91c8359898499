"""Structural system reliability.

The public names are those listed here and in the ``__all__`` of `sysrel.draw`,
`sysrel.papers` and `sysrel.teaching`. Modules whose names start with an underscore are private.
"""

from . import margins
from ._checks import AccuracyWarning, ConvergenceError, RepairWarning
from ._results import Approximation, Bounds, Probability
from .bundles._bundle import Bundle, BundleResult
from .bundles._classical import DanielsApproximations, daniels_approximations
from .bundles._daniels import daniels
from .component._convolution import convolution
from .component._form import FormResult, design_points
from .component._fosm import fosm
from .component._sorm import SormResult, sorm
from .design._inspect import HotSpots
from .design._life import InspectionPlan, LifeCosts, LifeResult
from .design._optimise import OptimalDesign, optimise
from .design._plan import OptimalPlan, optimal_plan
from .loads._cases import LoadingCase, loading_cases
from .loads._combine import combine_loads, crossing_rate
from .loads._pulse import PulseProcess
from .networks._network import ActivityNetwork
from .networks._passage import FirstPassage
from .networks._results import Criticality, NetworkResult, Production
from .normal._bivariate import bivariate_cdf
from .normal._bounds import ditlevsen_bounds, lambda_bounds, pairwise_bounds, simple_bounds
from .normal._equicorrelated import EqualCorrelation, average_correlation, ductile_bundle, equivalent_correlation
from .normal._hohenbichler import hohenbichler
from .normal._multinormal import parallel, series
from .normal._product import dunnett_sobel
from .simulation._run import SimulationResult
from .simulation._simulate import simulate
from .structures._analysis import Analysis
from .structures._collapse import CollapseResult, Evidence, collapse
from .structures._combination import CombinationResult, combine_mechanisms
from .structures._instability import Instability
from .structures._mechanism import Mechanism
from .structures._model import Structure
from .structures._park import ParkResult, park
from .structures._parts import Element
from .structures._progressive import progressive
from .structures._softening import Softening, SofteningMode, SofteningResult
from .structures._unzip import Branch, FailurePath, UnzipResult, unzip
from .systems._equivalent import LinearMargin, equivalent_margin
from .systems._event_tree import EventTree
from .systems._first_order import SystemResult, form
from .systems._linear import LinearSystem
from .systems._logic import Logic, all_of, any_of, at_least
from .systems._narrowest import narrowest_bounds
from .systems._system import System
from .variables._distributions import Frechet, Gamma, Gumbel, Lognormal, Normal, Uniform, Variable, Weibull
from .variables._space import Conditional, StandardSpace

__all__ = [
    "AccuracyWarning",
    "ActivityNetwork",
    "Analysis",
    "Approximation",
    "Bounds",
    "Branch",
    "Bundle",
    "BundleResult",
    "CollapseResult",
    "CombinationResult",
    "Conditional",
    "ConvergenceError",
    "Criticality",
    "DanielsApproximations",
    "Element",
    "EqualCorrelation",
    "EventTree",
    "Evidence",
    "FailurePath",
    "FirstPassage",
    "FormResult",
    "Frechet",
    "Gamma",
    "Gumbel",
    "HotSpots",
    "InspectionPlan",
    "Instability",
    "LifeCosts",
    "LifeResult",
    "LinearMargin",
    "LinearSystem",
    "LoadingCase",
    "Logic",
    "Lognormal",
    "Mechanism",
    "NetworkResult",
    "Normal",
    "OptimalDesign",
    "OptimalPlan",
    "ParkResult",
    "Probability",
    "Production",
    "PulseProcess",
    "RepairWarning",
    "SimulationResult",
    "Softening",
    "SofteningMode",
    "SofteningResult",
    "SormResult",
    "StandardSpace",
    "Structure",
    "System",
    "SystemResult",
    "Uniform",
    "UnzipResult",
    "Variable",
    "Weibull",
    "all_of",
    "any_of",
    "at_least",
    "average_correlation",
    "bivariate_cdf",
    "collapse",
    "combine_loads",
    "combine_mechanisms",
    "convolution",
    "crossing_rate",
    "daniels",
    "daniels_approximations",
    "design_points",
    "ditlevsen_bounds",
    "ductile_bundle",
    "dunnett_sobel",
    "equivalent_correlation",
    "equivalent_margin",
    "form",
    "fosm",
    "hohenbichler",
    "lambda_bounds",
    "loading_cases",
    "margins",
    "narrowest_bounds",
    "optimal_plan",
    "optimise",
    "pairwise_bounds",
    "parallel",
    "park",
    "progressive",
    "series",
    "simple_bounds",
    "simulate",
    "sorm",
    "unzip",
]
