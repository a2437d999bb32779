"""All allowances of work, each with its reason.

Work is counted in operations (see `Budget.spend`), of which about twenty million take a second. So the same
input gives the same answer on a slow machine and on a fast one. An attempt that uses up its allowance changes
nothing. Caps on the size of an ansatz stand beside their algorithms.
"""

AT_ONCE = 3e7  # FLINT cannot be interrupted, so no single operation may take long.
SECONDS_PER_TERM = 5e-5  # SymPy takes so long to build a term, and that much of a timeout is kept back.

# SymPy's routines may run for ever. Their allowances are counted in Python calls (see `sympy_calls`).
SYMPY_CALLS = 70_000  # One routine that is a last resort seldom succeeds later than this.
ALL_SYMPY_CALLS = 200_000  # If several last resorts have failed in one solve, the next would too.
SOLVE_CALLS = 300_000  # Solving for a symbol needs more, since it tries one kind of equation after another.
INVERSE_CALLS = 110_000  # The inverse of an invariant is a last resort, but is simplified too.
FLOW_CALLS = 2_000_000  # The user has asked for the flow itself, and there is no other way to it.
ESTIMATE_CALLS = 400_000  # Without the value of a special function, a zero test stays undecided.

# These run inside other computations, often many times, and so must be small beside an attempt.
ZERO_TEST = 3e6  # for a norm or a derivative; the coefficient is otherwise undecided
PERFECT_POWER, PERFECT_POWER_CHARGED = 2e6, 20_000  # The caller pays little, since it did not ask.
QUADRATURE = 3e6  # for one ansatz; the integral otherwise stays unevaluated
HARD_INTEGRAL = 700_000  # This is charged for each, since an attempt that needs many is better given up.
ODE_METHOD = 4e6  # Of the methods for an ODE, an early one must not starve the later ones.
PLANAR_METHOD = 3e6  # The same holds for the first integral of dy/dx = slope.
DARBOUX_SOURCE = 1e6  # Several sources of Darboux polynomials share one such method.
MULTIPLIERS_OF_SYZYGIES = 3e5  # They are sought for many sets of variables, and seldom exist.

# One attempt of a step may take a fraction of a second on a small system. The allowance grows with the input,
# since the useful consequences of a large system are larger too. `solver.effort` shares it out.
ATTEMPT, ATTEMPT_PER_TERM = 6e6, 1e5
PER_PRICE = 3000  # A task of completion that takes more than its price foretold goes back into the queue.
# Ranks modulo a prime cannot tell for which parameters they fail, so exact completion gets this much first.
EXACT_FIRST = 1e6
# The search for all solutions of a system of finite type starts with this much, and then gets twice what the
# hard tasks have had, since either of them may be far quicker than the other.
HEAD_START, HEAD_START_PER_TERM = 5e6, 5e3
BOUND_PER_TERM = 3e4  # Where completion is prone to swell, the proof bounds the dimension first.
VANISHING, VANISHING_PER_TERM = 2e6, 3000  # The search for vanishing derivatives doubles this at each turn.
BRACKETS = 2e7  # They are tried only in many variables, where completion has no hope.

# Every stage of tidying may be skipped, since the answer is right without it.
REMOVAL = 4e7  # Redundancy matters most to users, so its removal gets the most.
TIDYING = 2e6  # for any other stage
SPELLING = 3e6  # for the shortest form of one coefficient
SIDE_REMARK = 1e6  # for simplifying one assumption or one witness, and for choosing the digits to print
CLOSED_FORM = 1e7  # for the fit of a boundary problem whose answer is already found
MEMBERS = 3e6  # The simple members of a family are only examples.

# Without these there is no answer or no verdict, so they get a second or more.
QUESTION = 2e7  # for one question about a SymPy expression
LIMIT = 6e7  # Without the limit, a datum stays a condition.
FIRST_INTEGRALS = 1e7  # for each of several searches
LEADERS = 2e7  # for each ranking by which a nonlinear system may be solved for its leaders
PRUNING_PER_TERM = 2e4  # A derivative that is found to vanish early shortens all determining equations.
PLAIN_COMPLETION = 5e6  # A descent then takes over the classification, but cannot count infinite families.
SOUNDNESS = 5e7  # for a proof that the solver itself asks for
RECOUNT = 1e8  # for the exact elimination that shows all special values; a needless second one gets a quarter
CORE = 2e7  # It is recounted on every branch, and is of use only if that is quicker than a solve.
CURRENT = 2e8  # A conservation law is otherwise given without its current.
COMMUTATOR = 2e8  # for one bracket that a hidden identity may make a combination
PRODUCTS_BOUND = 4e9  # At a high rank this bound is the only way, since a solve would take far longer.
