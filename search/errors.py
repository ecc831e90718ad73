"""A wrong query."""

from indexer.errors import UsageError
from indexer.text.folding import one_line


class QueryError(UsageError, ValueError):
    """`start` and `end` mark the place in the query, in characters."""

    def __init__(self, reason: str, start: int = 0, end: int = 0) -> None:
        super().__init__(reason, start, end)
        self.reason, self.start, self.end = one_line(reason), start, end

    def __str__(self) -> str:
        return f"{self.reason} (at character {self.start + 1})" if self.end else self.reason

    def pointing_into(self, query: str) -> str:
        """The message, over the query with the place underlined."""
        if not self.end:
            return str(self)
        first = max(self.start - 40, 0)
        shown = "".join(character if character.isprintable() else " " for character in query[first : first + 100])
        return f"{self}\n  {shown}\n  {' ' * (self.start - first)}{'^' * min(max(self.end - self.start, 1), 60)}"
