"""When an order could arrive if some of the things that hold it up were removed."""

from .shipping import Lanes, Shipping
from .steps import Stated, Step, Surroundings
from .tree import OrderTree

__all__ = ["Lanes", "OrderTree", "Shipping", "Stated", "Step", "Surroundings"]
