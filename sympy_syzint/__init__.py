"""General solutions of systems of linear PDEs. Importing this registers the hint with `sympy.pdsolve`."""

from .applications.conservation.first_integrals import FirstIntegrals, first_integrals
from .applications.conservation.multipliers import conservation_laws
from .applications.geometry.killing import killing_tensors, killing_vectors
from .applications.geometry.yano import killing_yano_tensors
from .applications.lie_algebra.reduction import Reduction
from .applications.lie_algebra.structure import LieAlgebra
from .applications.results import (
    ConservationLaw,
    ConservationLaws,
    Family,
    Generators,
    KillingTensors,
    KillingVectors,
    KillingYanoTensors,
    Symmetries,
)
from .applications.symmetries.lie import lie_symmetries
from .applications.vector_field import VectorField
from .blocks import Potentials, SyzygyIntegration
from .cases import splitting as _splitting  # noqa: F401  (It registers the results that have `cases`.)
from .certificate.check import checkpdesol_system
from .certificate.classify import classify_pde_system
from .certificate.results import Certificate, Classification
from .eigenvalues import nth_root
from .errors import (
    AccuracyWarning,
    CrossCheckError,
    DegenerateError,
    InputError,
    InputTypeError,
    InternalError,
    NonlinearError,
    RefutedWarning,
    SolveInterrupted,
    UnsupportedError,
)
from .frontend.blocks.completion import groebner_basis, syzygies
from .frontend.blocks.exactness import divergence_form, divint, integrate_exact
from .frontend.blocks.syzygy_step import syzygy_integrate
from .frontend.products import ProductSolution, separated_solutions
from .frontend.solve import pdsolve_system
from .plugin.patching import register, unregister
from .solution import PDESolution, Statistics, Step
from .tables import Case, Cases

__all__ = [
    "AccuracyWarning",
    "Case",
    "Cases",
    "Certificate",
    "Classification",
    "ConservationLaw",
    "ConservationLaws",
    "CrossCheckError",
    "DegenerateError",
    "Family",
    "FirstIntegrals",
    "Generators",
    "InputError",
    "InputTypeError",
    "InternalError",
    "KillingTensors",
    "KillingVectors",
    "KillingYanoTensors",
    "LieAlgebra",
    "NonlinearError",
    "PDESolution",
    "Potentials",
    "ProductSolution",
    "Reduction",
    "RefutedWarning",
    "SolveInterrupted",
    "Statistics",
    "Step",
    "Symmetries",
    "SyzygyIntegration",
    "UnsupportedError",
    "VectorField",
    "checkpdesol_system",
    "classify_pde_system",
    "conservation_laws",
    "divergence_form",
    "divint",
    "first_integrals",
    "groebner_basis",
    "integrate_exact",
    "killing_tensors",
    "killing_vectors",
    "killing_yano_tensors",
    "lie_symmetries",
    "nth_root",
    "pdsolve_system",
    "register",
    "separated_solutions",
    "syzygies",
    "syzygy_integrate",
    "unregister",
]

register()
