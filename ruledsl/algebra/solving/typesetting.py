"""The steps of a derivation as a page of text or LaTeX."""

import re
from collections.abc import Iterable
from itertools import accumulate, groupby

import sympy

from ruledsl.algebra.notation import Notation
from ruledsl.algebra.pages import Page, Row
from ruledsl.algebra.sections import Section
from ruledsl.algebra.solving.steps import Piece, Statement, Step, Template
from ruledsl.sequences.printing import Relation
from ruledsl.text.formulas import formula

_LONGEST_LEFT = 90
_LONGEST_ALIGNED = 30


def steps_page(steps: Iterable[Step], written: Notation) -> Page:
    page: Page = []
    for each in steps:
        rows = [_row(statement, written) for statement in each.statements]
        page += [each.words, *_blocks(rows, written.form)] if rows else [each.words, ""]
    return page


def _blocks(rows: list[Row], form: str) -> list[list[Row]]:
    """LaTeX aligns a block at its signs of equality, so a long left side would squeeze the other rows."""
    runs = groupby(rows, lambda row: form == "latex" and len(row.left) > _LONGEST_ALIGNED)
    return [list(run) for _, run in runs]


def _row(statement: Statement | Relation, written: Notation) -> Row:
    if isinstance(statement, Relation):
        sides = statement.formula(written.form).split(" = ")
        if len(sides[0]) > _LONGEST_LEFT and not statement.right:
            sides.reverse()  # Only a right side is broken across lines.
    else:
        sides = [
            "".join(_piece(piece, written) for piece in side) for side in (statement.left, statement.right)
        ]
    return Row(*(map(_breakable, sides) if written.form == "latex" else sides))


def _breakable(latex: str) -> str:
    """Lines are broken at a sign between spaces, so none may stand in braces, and no bracket may stretch."""
    latex = re.sub(r"\\(left|right)\b", "", re.sub(r"\bc(\d+)\(", r"c_{\1}(", latex))
    parts = re.split(r"([{}])", latex)
    depths = accumulate((part == "{") - (part == "}") for part in parts)
    return "".join(
        re.sub(" ?([-+]) ", r"\1", p) if depth else p for p, depth in zip(parts, depths, strict=True)
    )


def _piece(piece: Piece, written: Notation) -> str:
    if isinstance(piece, Section):
        return written.section(piece)
    if isinstance(piece, tuple):
        return written.sum(piece)
    if isinstance(piece, Template):
        inner = (_piece(each, written) for each in piece.pieces)
        return re.sub("#", lambda _: next(inner), piece.text if written.form == "text" else piece.latex)
    if isinstance(piece, str):
        return piece
    return _compact(piece, written.form)


def _compact(expression: sympy.Expr, form: str) -> str:
    """With no space inside an argument, so that lines break between terms."""
    if not expression.is_Symbol and all(map(_is_linear, sympy.Add.make_args(expression))):
        return _argument(expression)
    binomial, factorial = ("C({},{})", "{}!") if form == "text" else (r"\binom{{{}}}{{{}}}", "{{{}!}}")
    names = {each: binomial.format(*map(_argument, each.args)) for each in expression.atoms(sympy.binomial)}
    for each in expression.atoms(sympy.factorial):
        inner = _argument(each.args[0])
        names[each] = factorial.format(inner if len(inner) == 1 else f"({inner})")
    plain = expression.xreplace({each: sympy.Symbol(name) for each, name in names.items()})
    return formula(plain, form).replace("*", " ")


def _is_linear(term: sympy.Expr) -> bool:
    return bool(term.is_number or term.as_coeff_Mul()[1].is_Symbol)


def _argument(form: sympy.Expr) -> str:
    """An affine form as a paper writes it: plus before minus, n first, a number last."""

    def rank(term: sympy.Expr) -> tuple[bool, bool, bool, str]:
        number, letter = term.as_coeff_Mul()
        return term.is_number, bool(number < 0), str(letter) != "n", str(letter)

    terms = sorted(sympy.Add.make_args(form), key=rank)
    return "+".join(str(term).replace("*", "") for term in terms).replace("+-", "-")
