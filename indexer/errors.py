"""Failures that are a user's to read: each message names its cause in one line."""


class HooklineError(Exception):
    """The work cannot be done as things stand."""


class UsageError(HooklineError):
    """The call itself is wrong: an unknown name, or a value out of range."""


class AudioError(HooklineError):
    """A file gives no usable audio."""
