"""LaTeX as MathML, which browsers typeset by themselves. Only known elements and attributes get through."""

import html
import re
import unicodedata
from contextlib import suppress
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

LONGEST_TYPESET = 5000
_ELEMENTS = re.compile(
    r"m(?:row|i|n|o|text|space|frac|sqrt|root|style|padded|phantom|sub|sup|subsup|under|over|underover|table|tr|td)"
)
_ATTRIBUTES = re.compile(
    r"stretchy|fence|form|m(?:in|ax)size|width|linethickness|displaystyle|accent|mathvariant"
)
_PLAIN_VALUE = re.compile(r"[a-z-]*|\d?(?:\.\d+)?(?:em|pt)?")
_LAYOUT = re.compile(
    r"\\(?:label|tag\*?|[hv]space\*?)\s*\{[^{}]*\}|\\(?:nonumber|notag|qedhere|hfill|limits)\b"
)
_ENTITY = re.compile(r"&#x[0-9A-Fa-f]+;")


def typeset(latex: str, fallback: str = "") -> str:
    """What cannot be typeset is shown as it was typed."""
    if 0 < len(latex) <= LONGEST_TYPESET:
        with suppress(Exception):  # the converter has many errors of its own, with no common base
            root = convert_to_element(_LAYOUT.sub(" ", latex), display="block")
            return f'<math displaystyle="true">{"".join(map(_markup, root))}</math>'
    return f"<code>{html.escape(fallback or latex)}</code>"


def _markup(element: Element) -> str:
    name = element.tag if _ELEMENTS.fullmatch(element.tag) else "mrow"
    kept = (
        f' {key}="{value}"'
        for key, value in element.attrib.items()
        if _ATTRIBUTES.fullmatch(key) and _PLAIN_VALUE.fullmatch(value)
    )
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), element.text or "")
    text = "".join(_styled(letter, element.get("mathvariant", "")) for letter in text)
    return f"<{name}{''.join(kept)}>{html.escape(text)}{''.join(map(_markup, element))}</{name}>"


def _styled(letter: str, variant: str) -> str:
    """Browsers ignore `mathvariant`, so a letter in another font must be another character."""
    if variant and letter.isalnum():
        kind = unicodedata.name(letter, "").removeprefix("LATIN ").replace("LETTER ", "")
        for prefix in ("MATHEMATICAL ", ""):
            with suppress(KeyError):
                return unicodedata.lookup(f"{prefix}{variant.upper()} {kind}")
    return letter
