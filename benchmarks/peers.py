"""The same problems put to sysrel, Pystra and OpenTURNS, each with its default settings.

A problem is (variables, g): a dictionary of (family, mean, deviation), and a function of those names.
"""

import numpy as np
import openturns as ot
import pystra

import sysrel as sr

ot.TBB.SetThreadsNumber(1)
ot.Log.Show(ot.Log.NONE)


def sysrel_variables(variables):
    return {name: getattr(sr, family)(mean, sd) for name, (family, mean, sd) in variables.items()}


def sysrel_form(variables, g):
    return sr.form(g, sysrel_variables(variables)).beta


def sysrel_system(variables, modes, kind):
    return sr.form(getattr(sr.System, kind)(modes), sysrel_variables(variables)).pf


def pystra_model(variables):
    model = pystra.StochasticModel()
    for name, (family, mean, sd) in variables.items():
        model.add_variable(getattr(pystra, family)(name, mean, sd))
    return model


def pystra_form(variables, g):
    return float(pystra.FORM(pystra_model(variables), pystra.LimitState(g)).run().beta)


def pystra_system(variables, modes, kind):
    system = {"series": pystra.SeriesSystem, "parallel": pystra.ParallelSystem}[kind]
    components = [pystra.Component(name, g) for name, g in modes.items()]
    return float(pystra.SystemFORM(pystra_model(variables), system(components)).run().failure_probability)


def openturns_event(variables, g):
    """The function is given whole samples, which is the quick way to call Python from OpenTURNS."""
    families = {
        "Normal": ot.Normal,
        "Lognormal": lambda mean, sd: ot.LogNormalMuSigma(mean, sd).getDistribution(),
        "Gumbel": lambda mean, sd: ot.GumbelMuSigma(mean, sd).getDistribution(),
        "Gamma": lambda mean, sd: ot.GammaMuSigma(mean, sd).getDistribution(),
    }
    joint = ot.JointDistribution([families[family](mean, sd) for family, mean, sd in variables.values()])

    def on_sample(points):
        return np.asarray(g(**dict(zip(variables, np.asarray(points).T, strict=True))))[:, None]

    function = ot.PythonFunction(len(variables), 1, func_sample=on_sample)
    return joint, function, ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(joint)), ot.Less(), 0)


def openturns_form(variables, g):
    joint, _, event = openturns_event(variables, g)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    analysis = ot.FORM(solver, event)
    analysis.run()
    return float(analysis.getResult().getHasoferReliabilityIndex())


def openturns_subset(variables, g, cov):
    """Return the estimate and its evaluations, at the size for which its own error estimate is `cov`.

    A trial run finds that size, and is not counted.
    """

    def run(size):
        _, function, event = openturns_event(variables, g)
        analysis = ot.SubsetSampling(event)
        analysis.setBlockSize(1000)
        analysis.setMaximumOuterSampling(size)
        analysis.run()
        return analysis.getResult(), function.getEvaluationCallsNumber()

    ot.RandomGenerator.SetSeed(0)
    size = int(np.ceil(10 * (run(10)[0].getCoefficientOfVariation() / cov) ** 2))

    def job():
        result, evaluations = run(size)
        return float(result.getProbabilityEstimate()), evaluations

    return job
