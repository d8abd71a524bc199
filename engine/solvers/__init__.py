"""Numerical solvers. Nothing here knows about antennas."""

from engine.solvers.cone import Goal, Infeasible, Optimum, Verdict, minimise
from engine.solvers.cone_set import Cones
from engine.solvers.least_squares import Triangle, reduce_rows
from engine.solvers.phase_minimax import PhaseProblem, minimise_phases
from engine.solvers.spectral import flattest_polynomial, inner_roots
from engine.solvers.subspace import Subspace, solve_equations
from engine.solvers.thrift import Thrift
