"""Errors that are shown to the user as a message, without a traceback."""


class EpilagError(Exception):
    """Bad input or an impossible request. The message names the cause and the cure."""


class InsufficientDataError(EpilagError):
    """The data were read, but cannot support a fit."""
