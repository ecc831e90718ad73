"""A parsed query."""

from dataclasses import dataclass
from enum import Enum

from indexer.theory.keys import Key


@dataclass(frozen=True)
class All:
    parts: tuple["Node", ...] = ()


@dataclass(frozen=True)
class AnyOf:
    parts: tuple["Node", ...]


@dataclass(frozen=True)
class Not:
    part: "Node"


@dataclass(frozen=True)
class Text:
    text: str
    field: str | None = None
    exact: bool = False


@dataclass(frozen=True)
class InKeys:
    keys: frozenset[Key]


@dataclass(frozen=True)
class Modulates:
    semitones: int | None = None  # None: by any amount
    wanted: bool = True


class Wild(Enum):
    ONE = "?"
    FEW = "*"


Step = int | Wild  # a Chord.index, or a wildcard
MOST_SKIPPED = 4  # chords that `*` may stand for


@dataclass(frozen=True)
class Chords:
    steps: tuple[Step, ...]
    degrees: bool = False
    minor: bool = False  # how its degrees were written
    transposable: bool = False
    sections: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Only:
    triads: frozenset[int]
    capo: bool = False


@dataclass(frozen=True)
class Form:
    letters: str
    open_start: bool = False
    open_end: bool = False
    near: bool = False


@dataclass(frozen=True)
class Sections:
    steps: tuple[str | Wild, ...]


@dataclass(frozen=True)
class Equals:
    column: str
    value: str | bool


@dataclass(frozen=True)
class Range:
    column: str
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Like:
    track_id: int


@dataclass(frozen=True)
class Order:
    by: str
    descending: bool = False
    seed: int | None = None


Node = All | AnyOf | Not | Text | InKeys | Modulates | Chords | Only | Form | Sections | Equals | Range | Like


@dataclass(frozen=True)
class Query:
    root: Node
    orders: tuple[Order, ...] = ()


def wanted_terms(node: Node) -> list[Node]:
    """The terms that a hit may satisfy: all that are not negated."""
    if isinstance(node, All | AnyOf):
        return [term for part in node.parts for term in wanted_terms(part)]
    return [] if isinstance(node, Not) else [node]
