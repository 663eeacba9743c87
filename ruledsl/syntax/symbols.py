"""What the characters of a PDF and the commands of LaTeX stand for."""

from ruledsl.text.escaping import LATEX_LETTERS

ARROW = "-> "


def _table(meanings: dict[str, str]) -> dict[str, str]:
    return {symbol: meaning for meaning, symbols in meanings.items() for symbol in symbols.split()}


SYMBOLS = _table(
    {
        ARROW: r"""→ ⇝ ↝ ⟶ ⟿ ↦ ⟼ ⇒ ⟹ ➔ ➝ ⭢ \to \rightarrow \longrightarrow \leadsto \rightsquigarrow \mapsto
            \longmapsto \Rightarrow \Longrightarrow""",
        " ... ": r"… ⋯ \dots \ldots \cdots \dotsc \dotsb \dotsm \dotso \hdots",
        "..": "‥",
        "-": "− – ‐ ‑ ‒",
        " * ": r"× · ⋅ ∙ ∗ \times \cdot \ast",
        " <= ": r"≤ ⩽ ≦ \le \leq \leqslant",
        " >= ": r"≥ ⩾ ≧ \ge \geq \geqslant",
        " != ": r"≠ \ne \neq",
        " < ": r"\lt",
        " > ": r"\gt",
        " in ": r"∈ \in",
        " for ": r"∀ \forall",
        " and ": r"∧ \land \wedge",
        " or ": r"∨ \lor \vee",
        " not ": r"¬ \lnot \neg",
        " mod ": r"\bmod \mod",
        " % ": r"\%",
        " none ": r"∅ \emptyset \varnothing",
        " min": r"\min",
        " max": r"\max",
        " gcd": r"\gcd",
        " floor(": r"⌊ \lfloor",
        " ceil(": r"⌈ \lceil",
        " abs(": r"\lvert",
        ")": r"⌋ ⌉ \rfloor \rceil \rvert",
        "_": r"\_",
        " ": r"""⎧ ⎨ ⎩ ⎪ ~ $ \, \; \: \! \> \/ \[ \] \( \) \left \right \big \Big \bigg \Bigg
            \bigl \bigr \Bigl \Bigr \biggl \biggr \Biggl \Biggr
            \displaystyle \textstyle \nonumber \notag \noindent \centering \small
            \footnotesize \enspace \thinspace \smallskip \medskip \bigskip \allowbreak \rm \it""",
    }
) | {rf"\{command}": letter for letter, command in LATEX_LETTERS.items()}

# Commands whose argument in braces is read as if it stood alone. Bold is not one: it often marks a colour.
FONTS = {
    rf"\{name}"
    for name in (
        *("text", "mbox", "hbox", "textrm", "textit", "textnormal", "textup", "emph"),
        *("mathrm", "mathit", "operatorname", "mathbin", "mathrel", "ensuremath"),
    )
}

# What stands before, between and after the two arguments.
PAIRS = {
    **dict.fromkeys((r"\frac", r"\dfrac", r"\tfrac"), ("((", ")/(", "))")),
    **dict.fromkeys((r"\binom", r"\dbinom", r"\tbinom"), (" binomial(", ",", ")")),
}

_JUMP = "for a jump, write it after each child: (k+1)@2"
_MARK = "for a marked label, write (k)^(-1); for a colour, write (k)_a"
_CONGRUENCE = r"for a congruence, write: k \bmod 2 = 1"
ADVICE = _table(
    {
        _JUMP: r"\overset \stackrel \xrightarrow \underset",
        _MARK: r"\bar \overline \underline \hat \tilde \mathbf \bm \boldsymbol \textbf \color \textcolor",
        _CONGRUENCE: r"\equiv \pmod \mid",
        "write a multiplicity, as in (1)^k": r"\underbrace \overbrace",
        "write a `for` clause for each direction: (i,j) for i in 1..h for j in 1..k": r"\vdots \ddots",
        r"write \binom{a}{b}": r"\choose",
    }
)
