"""What the package raises."""


class Error(Exception):
    """Its text is the bench's own message."""


class InputError(Error, ValueError):
    """A scenario, an option, a fault or an expression is wrong."""


class UnknownSignal(InputError, KeyError):
    __str__ = Exception.__str__  # A KeyError would put the message in quotes.


class BenchError(Error, RuntimeError):
    """The link or the bench failed."""


class Violation(Error, AssertionError):
    """A condition did not hold for as long as it had to."""


class Timeout(Violation, TimeoutError):
    """A condition did not come to hold in time."""
