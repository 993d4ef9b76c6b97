"""Methods for shops whose bottleneck sets the cost. They propose sequences, and the annealer prices them."""

from .choice import Maker, Shop
from .kernel.entry import load_kernel as load_shop_kernel
from .method import Method

__all__ = ["Maker", "Method", "Shop", "load_shop_kernel"]
