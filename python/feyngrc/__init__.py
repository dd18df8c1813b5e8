"""Feynman graphs: exact, parallel, and in the same order on any number of cores.

>>> import feyngrc
>>> graphs = feyngrc.generate("g -> g", model="qcd", loops=1, opi=True)
>>> graphs.count()
4
>>> sorted(str(graph.factor) for graph in graphs)
['-1', '-1', '1/2', '1/2']
"""

from ._amplitude import Amplitude, AmplitudeSummary, Coefficient, Monomial, Tensors, Term
from ._batches import Batch
from ._color import ColorStructure, ColorTerm
from ._core import VERSION as __version__
from ._core import Graph
from ._drawing import draw, svg, tikz
from ._errors import Error, InputError, ModelWarning, RunError, RunWarning
from ._families import Families, Summary
from ._keywords import (
    AmplitudeOptions,
    ComputeOptions,
    DrawOptions,
    ExcerptOptions,
    GraphSumOptions,
    ModelOptions,
    Options,
    ValueOptions,
    WriteOptions,
)
from ._model import Model, Vertex
from ._reduction import Reduced, apply, export
from ._reports import Estimate, Range, Report, Statistics
from ._runs import Run, generate, merge, qgraf
from ._selection import Selection
from ._sources import Graphs, read
from ._values import Cut, FermionLine, Integral, Line, Momentum, Node, Particle

__all__ = [
    "Amplitude",
    "AmplitudeOptions",
    "AmplitudeSummary",
    "Batch",
    "Coefficient",
    "ColorStructure",
    "ColorTerm",
    "ComputeOptions",
    "Cut",
    "DrawOptions",
    "Error",
    "Estimate",
    "ExcerptOptions",
    "Families",
    "FermionLine",
    "Graph",
    "GraphSumOptions",
    "Graphs",
    "InputError",
    "Integral",
    "Line",
    "Model",
    "ModelOptions",
    "ModelWarning",
    "Momentum",
    "Monomial",
    "Node",
    "Options",
    "Particle",
    "Range",
    "Reduced",
    "Report",
    "Run",
    "RunError",
    "RunWarning",
    "Selection",
    "Statistics",
    "Summary",
    "Tensors",
    "Term",
    "ValueOptions",
    "Vertex",
    "WriteOptions",
    "__version__",
    "apply",
    "draw",
    "export",
    "generate",
    "merge",
    "qgraf",
    "read",
    "svg",
    "tikz",
]
