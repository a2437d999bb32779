"""General solutions of systems of linear PDEs, for SymPy."""

from .certificate.check import checkpdesol_system
from .certificate.classify import classify_pde_system
from .solution import PDESolution
from .solve import pdsolve_system
