"""A customer for whose orders several companies compete."""

from .entity import EntityAgent


class CustomerAgent(EntityAgent):
    """A company without a site: it calls off its orders whole, and its makers bear their terms."""

    role = "customer"
