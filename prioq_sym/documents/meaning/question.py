"""All that the verdict of one step depends on, in plain strings."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

# Who vouches for a fact: the user, the display itself, the section, or what is no longer in force.
Standing = Literal["stated", "beside", "text", "lapsed"]


class Fact(NamedTuple):
    """A condition, in `text` alone; or the equation `text` = `value`, which mostly defines a name."""

    standing: Standing
    text: str
    value: str = ""
    where: str = ""  # the range that the display gives for an equation


@dataclass(frozen=True)
class Question:
    left: str
    sign: str
    right: str
    is_first: bool = True  # the first link of a chain may well be an equation that is posed
    is_claimed: bool = False  # a comment says that it is an identity
    is_posed: bool = False  # the text speaks of an equation to be solved, or an arrow leads to it
    doubt: str = ""  # why a failure would show no slip
    facts: tuple[Fact, ...] = ()
    readings: tuple[tuple[str, str], ...] = ()  # of letters before brackets, and of subscripts
    unsure: tuple[str, ...] = ()  # the letters for which the other reading is plausible too

    @property
    def written(self) -> str:
        return f"{self.left} {self.sign} {self.right}"
