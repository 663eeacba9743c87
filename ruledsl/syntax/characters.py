"""Characters from a PDF or a word processor, in plain spelling."""

import re
import unicodedata

from ruledsl.syntax.symbols import FONTS, SYMBOLS

SUPERSCRIPTS = "⁰¹²³⁴-ⁿʰ-ʸˡ-ˣᴬ-ᵡᶜᶠᶻ"
SUBSCRIPTS = "₀-₉ₐ-ₜᵢ-ᵪⱼ"


def plain_character(character: str) -> str:
    """Compatibility forms are not folded at large, since that would make ℓ and l one name."""
    if character in SYMBOLS:
        return SYMBOLS[character]
    # A soft hyphen is invisible, but some PDFs give it for a minus sign.
    if character.isspace() or (unicodedata.category(character) == "Cf" and character != "\xad"):
        return " "
    kinds = ("MATHEMATICAL ITALIC", "FULLWIDTH", "PLANCK CONSTANT", "LATIN SMALL LIGATURE", "MICRO SIGN")
    if unicodedata.name(character, "").startswith(kinds):
        folded = unicodedata.normalize("NFKC", character)
        return folded if folded != "#" else character
    return character


def plain_script(script: str) -> str:
    """A run of raised or lowered characters, on the line."""
    return unicodedata.normalize("NFKC", script).replace("−", "-")


def plain_word(latex: str) -> str:
    """A name in LaTeX, without its fonts and braces."""

    def spelled(part: re.Match[str]) -> str:
        return "" if part[0] in {*FONTS, "{", "}"} else SYMBOLS.get(part[0], part[0])

    return re.sub(r"\\[A-Za-z]+|\\.|[{}]", spelled, latex).strip()
