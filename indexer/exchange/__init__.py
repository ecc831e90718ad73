"""Analyses and corrections, out of the index and into it."""

FORMAT_VERSION = 1  # the field `hookline` of an exported record
