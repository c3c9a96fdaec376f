"""How a manuscript uses its letters: as numbers, as functions, or as matrices."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from prioq_sym.documents.meaning.marks import at, group_end, letter_name, scripts_end, texts_of
from prioq_sym.documents.passages import Math, Passage, Prose
from prioq_sym.proof.reading.lexicon import FUNCTION, NUMBER, SEVERAL_INDICES
from prioq_sym.proof.reading.tokens import MAX_LENGTH

FACTOR = "a product, unless the bracket holds one symbol or a list"
DIFFERENTIAL = "a differential"  # the reading of dx, which tells the variable of [x^2]_0^1
_DIFFERENTIAL = re.compile(r"(?:(?<![A-Za-z\\])d|\{d\}|\\d(?![a-z]))\s*\{?\\?([a-z]+)")
OWN = "a function, as a comment says"
_OPEN = "open"  # before a bracket that could hold an argument or a factor
_KINDS = r"(?:matri(?:x|ces)|generators?|operators?|vectors?|semigroup|kernel)"
_MATRIX_WORDS = re.compile(rf"\b{_KINDS}\s*$")
_IS_A_MATRIX = re.compile(rf"\s*(?:is|be|are|denotes?) (?:(?!of |in )[\w-]+ ){{0,4}}{_KINDS}\b")
_MATRIX = re.compile(
    r"(?<![\w^{])(\\?[A-Za-z]+)(_\w|_\{\w*\})?[\s&]*:?=[\s&]*(?:\\left\s*[(\[]\s*\\begin|\\begin\{[pb]matrix)"
)
_ENTRY = re.compile(r"(?<![A-Za-z\\])([A-Z])(?:\([ijxy], ?[ijxy]\)|_\{i,? ?j\})|e\^\{ ?t ?([AQ])\}")
_CONVOLUTION = re.compile(r"[A-Zfg]\s*(?:\*|\\ast\b|\\star\b)\s*[(A-Zfg]")
_NEAR = 1500  # passages, which is about a chapter
_BOLD = re.compile(
    r"\\(?:mathbf|boldsymbol|bm|vec|mathsf|bf|pmb)(?![A-Za-z])(?![\s{]*[1de]\b)|matrix\}|\\top\b"
)
_CUSTOMARY_FUNCTIONS = ("f", "g", "phi", "psi", "Phi", "F", "G", "H", "pi")


class Usage:
    def __init__(self, passages: Sequence[Passage]) -> None:
        self.counts: Counter[tuple[str, str]] = Counter()
        self.matrices: defaultdict[str, list[int]] = defaultdict(list)  # the passages that show each
        for place, passage in enumerate(passages):
            if isinstance(passage, Math) and len(passage.text) <= MAX_LENGTH:
                uses = uses_in(passage.text)
                # A function is mentioned by its bare letter too.
                self.counts.update(use for use in uses if use[1] != NUMBER or len(uses) > 1)
                for key in self._matrices_at(passages, place, passage.text):
                    self.matrices[key].append(place)

    def _matrices_at(self, passages: Sequence[Passage], place: int, latex: str) -> Iterator[str]:
        yield from (letter_name(found[1]) + "_" * bool(found[2]) for found in _MATRIX.finditer(latex))
        yield from (found[1] or found[2] for found in _ENTRY.finditer(latex))
        before, after = (
            each.text if isinstance(each, Prose) else ""
            for each in (passages[place - 1], passages[(place + 1) % len(passages)])
        )
        is_listed = before.strip() in ("and", ",") and any(p[-1] == place - 2 for p in self.matrices.values())
        is_followed = after.strip() == "and" and _IS_A_MATRIX.match(
            getattr(passages[(place + 3) % len(passages)], "text", "")
        )
        if is_listed or is_followed or _MATRIX_WORDS.search(before[-20:]) or _IS_A_MATRIX.match(after):
            for part in latex.split(",") if "(" not in latex else [latex]:
                uses = uses_in(part)
                if uses and uses[0][1] == NUMBER and uses[0][0] not in "eijklmnt" and _is_alone(part):
                    yield uses[0][0]

    def matrix_in(self, latex: str, place: int | None = None) -> str:
        """What shows that the formula is not about numbers: anywhere, or not far from the passage at `place`.

        An entry, such as Q(x, y), is a number.
        """
        if _BOLD.search(latex):
            return "it has matrices or vectors"
        if _CONVOLUTION.search(latex):
            return "its star may be a convolution"
        for key, use in uses_in(latex):
            shown_at = self.matrices.get(key, []) if use in (NUMBER, _OPEN) else []
            if any(place is None or abs(other - place) < _NEAR for other in shown_at):
                return f"the text makes {key.rstrip('_')} a matrix or a vector"
        return ""

    def readings(self, step: str, display: str, told: Mapping[str, str]) -> tuple[dict[str, str], list[str]]:
        """For each letter that needs one, its likeliest reading; and the letters where that is not sure.

        The nearest evidence counts: a comment, the step, its display, and then the whole manuscript.
        """
        here, near = set(uses_in(step)), set(uses_in(display))
        integrated = (
            _DIFFERENTIAL.findall(display)
            if r"\int" in display and re.search(r"[\]|}t]\s*[_^]", step)
            else []
        )
        readings, unsure = {f"d{letter}": DIFFERENTIAL for letter in integrated}, []
        for key in sorted({key for key, _ in here}):
            if self.counts[key, SEVERAL_INDICES]:
                readings[key + "{}"] = SEVERAL_INDICES
            if key in told:
                readings[key] = told[key]
            elif (key, _OPEN) in here:
                near_uses = [use for use in (FUNCTION, NUMBER) if (key, use) in near]
                far_uses = [use for use in (FUNCTION, NUMBER) if self.counts[key, use]]
                is_customary = key.rstrip("_") in _CUSTOMARY_FUNCTIONS
                seen = near_uses or ([FUNCTION] if is_customary and key != "pi" else far_uses)
                is_function = FUNCTION in seen or (not seen and (is_customary or key[0].isupper()))
                readings[key] = FUNCTION if is_function else FACTOR
                unsure += [] if len(seen) == 1 else [key]
        return readings, unsure


def _is_alone(latex: str) -> bool:
    texts = [text for text in texts_of(latex.partition("=")[0]) if text not in "()"]
    return bool(texts) and scripts_end(texts, 1) == len(texts)


@lru_cache(maxsize=8192)
def uses_in(latex: str) -> tuple[tuple[str, str], ...]:
    return tuple(_uses(texts_of(latex)))


def _uses(texts: list[str]) -> Iterator[tuple[str, str]]:
    skipped = 0
    for place, text in enumerate(texts):
        if text == "_" or text.startswith((r"\text", r"\math", r"\operatorname", r"\mbox")):
            skipped = max(skipped, group_end(texts, place + 1))
        if place < skipped or not (key := letter_name(text)):
            continue
        end = scripts_end(texts, place + 1)
        scripts = texts[place + 1 : end]
        if "_" in scripts:
            key += "_"
            subscript = scripts[scripts.index("_") + 1 : group_end(scripts, scripts.index("_") + 1)]
            if len(subscript) == 4 and all(map(letter_name, subscript[1:3])):
                yield key, SEVERAL_INDICES
        if at(texts, end) != "(" or ("^" in scripts and "(" not in scripts and "_" not in scripts):
            yield key, NUMBER if at(texts, end) != "(" else _OPEN
            continue
        close = group_end(texts, end)
        inside = texts[end + 1 : close - 1]
        is_argument = _is_one_symbol(inside) and at(texts, close) != "!"
        is_argument = is_argument and not (at(texts, close) == "^" and at(inside, 0).isdigit())
        yield key, FUNCTION if is_argument or _has_comma(inside) else _OPEN


def _is_one_symbol(texts: Sequence[str]) -> bool:
    if all(text.isdigit() for text in texts):
        return True
    return bool(letter_name(texts[0])) and "^" not in texts and scripts_end(texts, 1) == len(texts)


def _has_comma(texts: Iterable[str]) -> bool:
    depth = 0
    for text in texts:
        depth += (text in "([{") - (text in ")]}")
        if text in (",", ";") and not depth:
            return True
    return False
