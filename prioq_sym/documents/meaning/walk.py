"""A walk through a manuscript that lists its steps, each with what is in force there."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from prioq_sym.documents.meaning.chains import ABOUT, DEFINES, OTHER, Chain, chains_in
from prioq_sym.documents.meaning.decimals import last_place
from prioq_sym.documents.meaning.domains import require_a_point
from prioq_sym.documents.meaning.formulas import NONSENSE, read_conditions, without_terms
from prioq_sym.documents.meaning.marks import DOTS, letter_name, texts_of
from prioq_sym.documents.meaning.matrices import entry_pairs
from prioq_sym.documents.meaning.question import Question
from prioq_sym.documents.meaning.scope import (
    Entry,
    Scope,
    entries_of,
    inline_entries,
    is_range,
    keys_of,
    stated,
)
from prioq_sym.documents.meaning.terms import name_of_side
from prioq_sym.documents.meaning.usage import OWN, Usage, uses_in
from prioq_sym.documents.passages import Comment, Heading, Math, Passage, Prose, Unread
from prioq_sym.documents.steps import Answer, Step
from prioq_sym.errors import InputError, quoted
from prioq_sym.proof.reading.assumptions import assumption_items
from prioq_sym.proof.reading.lexicon import NUMBER
from prioq_sym.proof.reading.tokens import MAX_LENGTH
from prioq_sym.proof.reading.vocabulary import FUNCTIONS

_COMMENTS = "the comments are assume, let, read ... as, check and skip"
_READINGS = {"function": OWN, "product": NUMBER, "number": NUMBER}
_DENIAL = re.compile(
    r"contradict|absurd|impossible|\bfalse\b|\bwrong\b|incorrect|nonsens|mistake|not (?:true|hold|the case)"
    r"|neglect\w*|ignor\w+|approximat\w+|truncat\w+|to (?:first|second|leading)[- ]order|\bmodulo\b"
    r"|\b(?:assum(?:e|ing)|suppos(?:e|ing)|if|unless|whether)(?: that)?(?=[\s:]*\0)",
    re.IGNORECASE,
)
_POSING = re.compile(
    r"\b(?:solv\w+|equations?|roots?|solutions?|satisf\w+|requir\w+|such that|iff|only if)\b"
)
_REASON_OR_RESULT = re.compile(
    r"\b(?:(where|since|because|as|us(?:e|ed|ing)|recall\w*|here|for|if|when|by|with|writing|setting)"
    r"|so|hence|thus|therefore|giv\w+|yield\w*|get|impl\w+|mean\w+|solutions?|roots?|is)\b",
    re.IGNORECASE,
)
_PLAIN_TEXT = re.compile(r"[^\\{}]*(?:[a-z]{3}|mu|pi|\*)[^\\{}]*")  # as in rho = lambda/mu
_MOST_CHAINS = 200
_LOOK_AHEAD = 12  # passages


def steps_in(passages: Sequence[Passage], assume: str = "") -> list[Step]:
    """Only a bad `assume` is an error. Whatever else cannot be understood is a skipped step."""
    walk = _Walk(passages)
    walk.assume(assume)
    return [step for place in range(len(passages)) for step in walk.steps_at(place)]


class _Walk:
    def __init__(self, passages: Sequence[Passage]) -> None:
        self.passages = passages
        self.usage = Usage(passages)
        self.scope = Scope()
        self.section = ""
        self.told: list[tuple[int, str, str]] = []  # the level of its section, a letter and its reading
        self.order = ""  # 'skip' or 'check', for the next display
        self.last_side = ""

    def steps_at(self, place: int) -> Iterator[Step]:
        match passage := self.passages[place]:
            case Heading() if passage.level > (1 if passage.file.lower().endswith(".tex") else 2):
                self.section = passage.title  # what is said in a subsection holds to the end of its section
            case Heading():
                self.scope.start_section(passage.level)
                self.section, self.last_side = passage.title, ""
                self.told = [each for each in self.told if each[0] < passage.level]
            case Unread():
                yield self._notice(passage, passage.reason)
            case Comment():
                try:
                    self._obey(passage.text.strip())
                except NONSENSE as error:
                    yield self._notice(passage, f"the comment {quoted(passage.text)} is not used: {error}")
            case Math() if len(passage.text) > MAX_LENGTH:
                yield self._notice(passage, f"the formula is longer than {MAX_LENGTH} characters, the limit")
            case Math(environment=""):
                self.scope.add(inline_entries(passage.text, "text"))
            case Math():
                yield from self._display(passage, place)
                self.order = ""

    def assume(self, text: str) -> None:
        pieces = assumption_items(text.replace("$", ""))
        require_a_point([condition for piece in pieces for condition in read_conditions(piece, {})])
        self.scope.add(list(map(stated, pieces)))

    def _notice(self, passage: Passage, reason: str) -> Step:
        return Step(passage.file, passage.line, "", Answer("skipped", reason=reason), self.section)

    def _obey(self, comment: str) -> None:
        verb, rest = [*comment.split(maxsplit=1), "", ""][:2]
        if verb in ("skip", "check"):
            self.order = verb
        elif (verb == "assume" and rest) or (verb == "let" and _PLAIN_TEXT.fullmatch(rest)):
            self.assume(rest)
        elif verb == "let":
            entries = [entry for entry in inline_entries(rest.replace("$", ""), "stated") if entry.fact.value]
            if not entries:
                raise InputError(r"write a definition, as in 'let \rho = \lambda/\mu'")
            for entry in entries:
                read_conditions(f"{entry.fact.text} = {entry.fact.value}", {}, may_be_plain=False)
            self.scope.add(entries)
        elif verb == "read":
            notation, _, meaning = rest.replace("$", "").rpartition(" as ")
            meaning = meaning.strip().removeprefix("a ")
            uses = uses_in(notation)
            if not uses or meaning not in (*_READINGS, *FUNCTIONS):
                raise InputError(
                    "write 'read P_n(x) as' and then function, product, or a name such as legendre"
                )
            self.told.append((self.scope.level, uses[0][0], _READINGS.get(meaning, meaning)))
        else:
            raise InputError(_COMMENTS)

    def _display(self, display: Math, place: int) -> Iterator[Step]:
        chains = chains_in(display.text)
        if len(chains) > _MOST_CHAINS:
            yield self._notice(display, f"the display has more than {_MOST_CHAINS} parts, the limit")
            return
        asides = [number for number in range(len(chains)) if _is_side_condition(chains, number)]
        following = self._said_after(place)
        before, after = (self._prose(place + step) for step in (-1, 1))
        # A null marks the place of the display in its sentence.
        setting = "\0".join((re.split(r"[.?!]\s", before.rstrip())[-1], re.split(r"[.?!]\s|\n\n", after)[0]))
        for number, chain in enumerate(chains):
            if number in asides or not chain.signs:
                continue
            if not chain.sides[0] and number == 0:
                chain.sides[0] = self.last_side
                chain.unsure.add(0)
            beside = self._beside(chains, number, asides)
            for link, sign in enumerate(chain.signs):
                left, right = chain.sides[link : link + 2]
                question = self._plain_answer(chain, link, place) or self._question(
                    chain, link, display.text, [*following, *beside], setting
                )
                latex = f"{left} {sign.written} {right}".strip()
                yield Step(display.file, display.lines[sign.start], latex, question, self.section)
            self.last_side = chain.sides[-1]
            if self.order != "skip":
                self.scope.add(
                    [entry.within(beside) for entry in entries_of([chain], "text", is_display=True)]
                )
        self.scope.add([e for n in asides for e in entries_of([chains[n]], "text") if _is_formula(e)])

    def _beside(self, chains: list[Chain], number: int, asides: list[int]) -> list[Entry]:
        """The conditions in the rows of a chain, or else at the end of its display, and in its words."""
        later = range(number + 1, len(chains))
        own = list(takewhile(lambda other: other in asides or not chains[other].signs, later))
        closing = list(takewhile(lambda other: other in asides or not chains[other].signs, reversed(later)))
        opening = [other for other in asides if other < number and all(n in asides for n in range(other))]
        entries = list(entries_of([chains[other] for other in opening + own], "beside"))
        if not entries:
            entries = list(entries_of([chains[other] for other in reversed(closing)], "text"))
        for remark in (words for other in (number, *own) for words in chains[other].remarks):
            for formula in re.findall(r"\$([^$]+)\$", remark):
                entries += inline_entries(formula, "beside")
        return entries

    def _prose(self, place: int) -> str:
        passage = self.passages[place] if 0 <= place < len(self.passages) else None
        return passage.text if isinstance(passage, Prose) else ""

    def _said_after(self, place: int) -> list[Entry]:
        """As in "where $r = a/b$": the formulas in the rest of the display's sentence."""
        entries: list[Entry] = []
        is_reason = False  # what follows from a display must not prove it
        for passage in self.passages[place + 1 : place + _LOOK_AHEAD]:
            if isinstance(passage, Math) and not passage.environment:
                found = inline_entries(passage.text[:MAX_LENGTH], "text")
                entries += [entry for entry in found if is_reason or not entry.fact.value]
            elif not isinstance(passage, Prose) or re.search(r"\n\n|\.\s", passage.text.lstrip()):
                break
            elif words := _REASON_OR_RESULT.findall(passage.text):
                is_reason = bool(words[-1])
        return entries

    def _plain_answer(self, chain: Chain, link: int, place: int) -> Answer | None:
        left, right = chain.sides[link : link + 2]
        sign = chain.signs[link]
        name = name_of_side(left) if link == 0 else None
        if self.order == "skip":
            reason = "a comment says to skip it"
        elif not left or not right or left in DOTS or right in DOTS:
            reason = "one side is missing, or is in words"
        elif sign.meaning in (OTHER, "in"):
            reason = f"only equations and inequalities are checked, not {sign.written}"
        elif twins := _twins_in(f"{left} = {right}"):
            reason = f"it has both {twins}, which are read as one letter; rename one of them"
        elif self.order == "check":
            return None
        elif sign.meaning == DEFINES and (
            name_of_side(left) or name_of_side(right) or "equiv" not in sign.written
        ):
            reason = "it is a definition"
        elif (
            name
            and sign.meaning in ("=", ABOUT)
            and name.written not in keys_of(right)
            and not self._is_told(left)
        ):
            reason = f"it defines or names {left}; '% prioq: check' tests it against earlier definitions"
        elif (
            _bounds_a_name(left, right)
            and (sign.meaning != "=" or last_place(right))
            and not self._is_told(left)
        ):
            reason = "it gives a value or a bound for one quantity; '% prioq: check' tests it"
        elif sign.meaning not in ("=", ABOUT) and name_of_side(left) and name_of_side(right):
            reason = "it compares two quantities, which is a condition; '% prioq: check' tests it"
        elif entry_pairs(left, right):
            return None
        elif sign.meaning in ("<", ">") and "0" in (left, right) and not re.search("[-+]", left + right):
            reason = "it says that some quantities are positive, which is a condition"
        elif matrix := self.usage.matrix_in(without_terms(f"{left} = {right}")[0], place):
            reason = f"{matrix}, and only numbers are checked; '% prioq: check' reads all as numbers"
        else:
            return None
        return Answer("skipped", f"{left} {sign.written} {right}".strip(), reason=reason)

    def _is_told(self, latex: str) -> bool:
        """A special function at the head of a chain is no name."""
        keys = {key for key, _ in uses_in(latex)[:1]}
        told = any(key in keys and reading != OWN for _, key, reading in self.told)
        return told or (keys == {"Gamma"} and "(" in latex)

    def _question(self, chain: Chain, link: int, display: str, nearby: list[Entry], setting: str) -> Question:
        left, right = chain.sides[link : link + 2]
        sign = chain.signs[link]
        facts = self.scope.bearing_on(f"{left} = {right}", nearby)
        formulas = " , ".join([left, right, *(part for fact in facts for part in fact[1:] if part)])
        told = {key: reading for _, key, reading in self.told}
        readings = self.usage.readings(formulas, formulas, told)[0]
        own, unsure = self.usage.readings(f"{left} = {right}", display, told)
        doubt = ""
        if chain.unsure & {link, link + 1}:
            doubt = "words or a break stand beside one of its sides, which may have a unit or be incomplete"
        elif sign.label in ("?", "!") or sign.meaning == DEFINES:
            doubt = f"its sign is {sign.written}"
        elif not entry_pairs(left, right) and (
            matrix := self.usage.matrix_in(without_terms(f"{left} = {right}")[0])
        ):
            doubt = matrix
        elif found := _DENIAL.search(" ".join([setting, *chain.remarks])):
            doubt = f"the text beside it says {quoted(found[0])}"
        return Question(
            left,
            "=" if sign.meaning == DEFINES else sign.meaning,
            right,
            is_first=link == 0,
            is_claimed=self.order == "check",
            is_posed=link in (0, len(chain.signs) - 1)
            and (chain.opener == "so" or bool(_POSING.search(setting))),
            doubt=doubt,
            facts=facts,
            readings=tuple(sorted((readings | own).items())),
            unsure=tuple(unsure),
        )


def _twins_in(latex: str) -> str:
    spellings: dict[str, str] = {}
    for text in texts_of(re.sub(r"\\(?:text|math|mbox|operator)[a-z]*\s*\{[^{}]*\}", "", latex)):
        if (letter := letter_name(text)) and text.isascii() and spellings.setdefault(letter, text) != text:
            return f"{spellings[letter]} and {text}"
    return ""


def _bounds_a_name(left: str, right: str) -> bool:
    return any(name_of_side(one) and not keys_of(other) for one, other in ((left, right), (right, left)))


def _is_formula(entry: Entry) -> bool:
    return bool(entry.fact.value and entry.brings)


def _is_side_condition(chains: list[Chain], number: int) -> bool:
    chain = chains[number]
    others = [other for other in chains if other is not chain and other.signs]
    if not chain.signs or not others or chain.opener == "so":
        return False
    is_simple = len(chain.signs) <= 3 and all(len(side) <= 30 for side in chain.sides)
    compares = all(sign.meaning not in ("=", DEFINES, ABOUT) for sign in chain.signs)
    if chain.opener == "if":
        return compares or (
            len(chain.signs) == 1 and is_simple and (number > 0 or bool(name_of_side(chain.sides[0])))
        )
    return is_range(chains, number) or (chain.opener == "aside" and compares and is_simple)
