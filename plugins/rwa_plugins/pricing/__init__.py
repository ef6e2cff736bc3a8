"""The built-in pricing strategies."""

PAPER = frozenset({"max-is", "max-is-prime", "irc", "max-irc"})
"""The paper's formulations. Their pricing problems differ only in prizes and limits."""
