"""What a manuscript is made of, in the order in which it is read, whatever its format."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Passage:
    file: str  # as the user would type it
    line: int


@dataclass(frozen=True)
class Math(Passage):
    """A formula without its delimiters and comments, and with the author's macros expanded."""

    text: str
    lines: tuple[int, ...]  # for each character of `text`
    environment: str  # 'align', 'equation' and so on, without a star; 'display' for \[ and $$; '' if inline


@dataclass(frozen=True)
class Prose(Passage):
    """The words between formulas, without most markup. A blank line ends a paragraph."""

    text: str


@dataclass(frozen=True)
class Heading(Passage):
    """A section begins. A lower `level` is a larger division."""

    level: int
    title: str


@dataclass(frozen=True)
class Block(Passage):
    """A theorem, proof, example, exercise, list item or the like begins or ends."""

    name: str
    opens: bool


@dataclass(frozen=True)
class Comment(Passage):
    """What follows 'prioq:' in a comment, with macros expanded."""

    text: str


@dataclass(frozen=True)
class Unread(Passage):
    """Something that was left out, such as a missing file."""

    reason: str
