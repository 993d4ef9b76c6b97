"""A customer for whose orders several companies compete."""

from .entity import EntityAgent


class CustomerAgent(EntityAgent):
    """A company without a site: it awards its orders whole, and its makers bear their terms.

    An order that no depot has enough for is called off in portions, like a part.
    """

    role = "customer"
