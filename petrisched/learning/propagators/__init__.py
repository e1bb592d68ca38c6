"""The propagators, cheapest first. A solver has those that suit its model, and runs them in this order."""

from petrisched.learning.propagators.acyclicity import Acyclicity
from petrisched.learning.propagators.clauses import Clauses
from petrisched.learning.propagators.cumulative import Cumulative
from petrisched.learning.propagators.disjunctions import Disjunctions
from petrisched.learning.propagators.edge_finding import EdgeFinding
from petrisched.learning.propagators.firing_order import FiringOrder
from petrisched.learning.propagators.linear import Linear
from petrisched.learning.propagators.precedences import Precedences
from petrisched.learning.propagators.reservoir import Reservoirs
from petrisched.learning.propagators.succession import Succession
from petrisched.learning.propagators.unary import Unary

PROPAGATORS = (
    Clauses,
    Precedences,
    Acyclicity,
    Unary,
    Linear,
    Cumulative,
    Disjunctions,
    Reservoirs,
    Succession,
    EdgeFinding,
    FiringOrder,
)
