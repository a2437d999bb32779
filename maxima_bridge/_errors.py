"""What can go wrong between Python and Maxima."""


class MaximaError(Exception):
    """Base class; raised as such when Maxima itself reports an error."""


class MaximaUnavailableError(MaximaError):
    """Maxima, its share library or pexpect is missing. The message says how to install them."""


class MaximaTimeoutError(MaximaError):
    """Maxima did not answer in time. The session starts a new process on its next call."""


class MaximaCrashError(MaximaError):
    """The process ended before it answered. The session starts a new one on its next call."""


class MaximaQuestionError(MaximaError):
    """Maxima needs a fact, such as the sign of a parameter, in order to go on."""


class MaximaTranslationError(MaximaError):
    """An expression, or a reply, has no counterpart on the other side."""


class MaximaUndecidedError(MaximaError):
    """Maxima can neither integrate the expression nor show that it is not exact."""
