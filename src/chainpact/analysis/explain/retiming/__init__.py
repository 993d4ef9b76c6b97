"""When an order could arrive if some of the things that hold it up were removed."""

from .steps import Stated, Step, Surroundings
from .tree import OrderTree
from .trips import Lanes, Trip

__all__ = ["Lanes", "OrderTree", "Stated", "Step", "Surroundings", "Trip"]
