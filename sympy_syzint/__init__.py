"""General solutions of systems of linear PDEs. Importing this registers the hint with `sympy.pdsolve`."""

from .applications.conservation import conservation_laws
from .applications.killing import killing_tensors, killing_vectors
from .applications.results import (
    ConservationLaw,
    ConservationLaws,
    Family,
    Generators,
    KillingTensors,
    KillingVectors,
    Symmetries,
)
from .applications.symmetries import lie_symmetries
from .applications.vector_field import VectorField
from .blocks import (
    Potentials,
    SyzygyIntegration,
    divergence_form,
    divint,
    groebner_basis,
    integrate_exact,
    syzygies,
    syzygy_integrate,
)
from .certificate.check import checkpdesol_system
from .certificate.classify import classify_pde_system
from .certificate.results import Certificate, Classification
from .errors import (
    CrossCheckError,
    InputError,
    InputTypeError,
    NonlinearError,
    RefutedWarning,
    SolveInterrupted,
    UnsupportedError,
)
from .hint import register, unregister
from .solution import PDESolution, Statistics, Step
from .solve import pdsolve_system

__all__ = [
    "Certificate",
    "Classification",
    "ConservationLaw",
    "ConservationLaws",
    "CrossCheckError",
    "Family",
    "Generators",
    "InputError",
    "InputTypeError",
    "KillingTensors",
    "KillingVectors",
    "NonlinearError",
    "PDESolution",
    "Potentials",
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
    "groebner_basis",
    "integrate_exact",
    "killing_tensors",
    "killing_vectors",
    "lie_symmetries",
    "pdsolve_system",
    "register",
    "syzygies",
    "syzygy_integrate",
    "unregister",
]

register()
