"""Messages, their codec and channels, the mediator, and the rules of a round. No company's data is here."""


class NoAgreementError(ValueError):
    """The entities found no dates at all for their new orders. The message has the cause and the remedy."""
