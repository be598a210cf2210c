"""TeX as MathML that holds nothing but mathematics, whatever a TeX name says."""

from __future__ import annotations

import html
import re
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_ELEMENTS = frozenset(
    """mi mn mo mtext mspace mrow mfrac msqrt mroot msub msup msubsup mover munder munderover mstyle
    mpadded mphantom mtable mtr mtd""".split()  # noqa: SIM905
)
_ATTRIBUTES = ("mathvariant", "stretchy", "fence", "form", "accent", "width", "linethickness")
_PLAIN_VALUE = re.compile(r"[\w.-]{1,20}")
_COMMAND = re.compile(r"\\[A-Za-z]")
# A macro could expand without end.
_DEFINITION = re.compile(r"\\(?:(?:re)?new(?:command|environment)|def\b|Declare)")
_LONGEST_NAME = 500


def is_typesettable(tex: str) -> bool:
    """Whether every command of a TeX name is known, also as part of a formula."""
    if len(tex) > _LONGEST_NAME or _DEFINITION.search(tex) or not _is_balanced(tex):
        return False
    root = _converted(f"{{{tex}}}_{{t}}")
    return root is not None and not any(_COMMAND.search(text) for text in root.itertext())


def mathml(tex: str) -> str:
    """What cannot be converted is shown as it is."""
    root = _converted(tex)
    if root is None:
        return f"<code>{html.escape(tex)}</code>"
    return f'<math displaystyle="true">{_markup(root)}</math>'


def _is_balanced(tex: str) -> bool:
    depth = 0
    for brace in re.findall(r"[{}%]", re.sub(r"\\.", "", tex)):
        depth += 1 if brace == "{" else -1
        if depth < 0 or brace == "%":
            return False
    return depth == 0


def _converted(tex: str) -> Element | None:
    # Browsers need no mark of direction, and the library takes no command inside text.
    tex = re.sub(r"\\text\{\\RL\{([^{}]*)\}\}", r"\1", tex)
    # As one word, a plain name is kerned like text.
    tex = re.sub(
        r"\\math(it|rm)\{((?:\w|\\_)+)\}", lambda m: rf"\text{m[1]}{{{m[2].replace(chr(92), '')}}}", tex
    )
    try:
        return convert_to_element(tex)
    except Exception:  # The library's errors share no base class, and bad TeX also ends in built-in ones.
        return None


def _markup(element: Element) -> str:
    # The library leaves character references in its text.
    inner = html.escape(html.unescape(element.text or "")) + "".join(map(_markup, element))
    tag = element.tag if element.tag in _ELEMENTS else "mrow"
    values = {name: element.get(name, "") for name in _ATTRIBUTES}
    if tag == "mo" and not values["fence"] and inner in ("(", ")", "[", "]", "|"):
        values["stretchy"] = "false"
    attributes = "".join(
        f' {name}="{value}"' for name, value in values.items() if _PLAIN_VALUE.fullmatch(value)
    )
    return f"<{tag}{attributes}>{inner}</{tag}>"
