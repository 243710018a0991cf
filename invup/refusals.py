"""What a service raises when it cannot act."""


class Refusal(Exception):
    """A rule says no. The message tells the user what to do next."""

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.field = field


class Invalid(Refusal):
    """The input could never be accepted, whatever the state of the books."""


class Forbidden(Refusal):
    """The member's role does not allow this."""


class Unconfirmed(Refusal):
    """The service would act, but only once the user has confirmed what the message says."""
