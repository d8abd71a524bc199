"""Numerical solvers. Nothing here knows about antennas."""

from engine.solvers.cone import Goal, Imprecise, Infeasible, Optimum, Verdict, minimise
from engine.solvers.cones import Cones, Rows, WaveRows, joined_rows
from engine.solvers.least_squares import Triangle, reduce_rows, solve_mirrored
from engine.solvers.normal_equations import NormalEquations, Products, Whitening, factor_normal_equations
from engine.solvers.phase_minimax import PhaseProblem, minimise_phases
from engine.solvers.spectral import flattest_polynomial, inner_roots
from engine.solvers.subspace import Subspace, column_span, least_solution, solve_equations
from engine.solvers.thrift import Thrift
from engine.solvers.wave_set import WaveSpace
from engine.solvers.waves import Parts, WaveLattice, WaveSum
