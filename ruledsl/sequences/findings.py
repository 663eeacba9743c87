"""The report of a guess: each equation with how it is known, or else what is ruled out."""

import json
import textwrap
from typing import NamedTuple

from attrs import asdict, frozen

from ruledsl.errors import InputError
from ruledsl.sequences.guessing.algebraic import GuessedEquation
from ruledsl.sequences.guessing.evidence import LEAST_SPARE, Evidence, Failure
from ruledsl.sequences.guessing.recurrences import GuessedRecurrence
from ruledsl.sequences.printing import Relation, recurrence_relation
from ruledsl.sequences.series import algebraic_equation, differential_equation, rational_series
from ruledsl.sequences.terms import Terms
from ruledsl.text.formulas import FORMATS, remark

_WIDTH = 100


class Statement(NamedTuple):
    heading: str
    relation: Relation


@frozen
class Findings:
    """The recurrence came from `basis`: more terms than were given, if the algebraic equation made them."""

    terms: Terms
    linear: GuessedRecurrence | Failure
    algebraic: GuessedEquation | Failure | None
    basis: Terms

    def statements(self) -> dict[str, Statement]:
        found = {}
        if isinstance(self.algebraic, GuessedEquation):
            heading = f"Algebraic equation ({_guessed(self.algebraic.evidence)}):"
            found["algebraic"] = Statement(heading, algebraic_equation(self.algebraic))
        if isinstance(self.linear, Failure):
            return found
        recurrence, how = self.linear.recurrence, _guessed(self.linear.evidence)
        if recurrence.degree == 0:
            found["rational"] = Statement(
                f"Rational series ({how}):", rational_series(recurrence, self.basis)
            )
        if self.basis != self.terms:
            how = f"guessed from the algebraic equation, continued to a({self.basis.last})"
        heading = f"Recurrence, for n >= {recurrence.start} ({how}):"
        found["recurrence"] = Statement(heading, recurrence_relation(recurrence.polynomials()))
        heading = "Differential equation (guessed: it follows from the recurrence):"
        found["differential"] = Statement(heading, differential_equation(recurrence, self.basis))
        return found

    def written(self, form: str) -> str:
        statements = self.statements()
        if form == "json":
            return json.dumps(self._summary(statements))
        if form not in (*FORMATS, "markdown"):
            raise InputError(
                f"there is no format called {form}", hint=f"use one of: {', '.join(FORMATS)}, json"
            )
        series = " F(x) is the sum of a(n) x^n." if statements else ""
        paragraphs = [_words(f"From {self.terms.described()}.{series}", form)]
        if form == "sage" and statements:
            paragraphs.append("var('n x')\na = function('a')\nF = function('F')")
        for heading, relation in statements.values():
            paragraphs.append(f"{_words(heading, form)}\n{_display(relation, form)}")
        paragraphs += [_words(paragraph, form) for paragraph in self._exclusions()]
        return "\n\n".join(paragraphs)

    def _exclusions(self) -> list[str]:
        if not isinstance(self.linear, Failure):
            return []
        paragraphs = [_excluded("recurrence", "(order, degree in n)", self.linear)]
        if isinstance(self.algebraic, Failure):
            paragraphs.append(_excluded("algebraic equation", "(degree in F, degree in x)", self.algebraic))
        closing = "A larger equation may exist: too few terms is not the same as no recurrence."
        largest = self.linear.ruled_out[0].unknowns if self.linear.ruled_out else 0
        if not self.linear.unconfirmed and largest + LEAST_SPARE < len(self.terms.support()):
            closing += f" These terms could test more than {largest} coefficients: raise --unknowns."
        return [*paragraphs, closing]

    def _summary(self, statements: dict[str, Statement]) -> dict[str, object]:
        def equation(kind: str) -> str | None:
            return statements[kind].relation.formula("sympy") if kind in statements else None

        def ruled_out(outcome: object) -> object:
            return outcome.ruled_out if isinstance(outcome, Failure) else None

        linear = self.linear if isinstance(self.linear, GuessedRecurrence) else None
        algebraic = self.algebraic if isinstance(self.algebraic, GuessedEquation) else None
        return {
            "status": "guessed" if statements else "not found",
            "first": self.terms.offset,
            "last": self.terms.last,
            "recurrence": linear and linear.recurrence.strings(),
            "start": linear and linear.recurrence.start,
            "order": linear and linear.recurrence.order,
            "degree": linear and linear.recurrence.degree,
            "rational_series": equation("rational"),
            "algebraic_equation": equation("algebraic"),
            "differential_equation": equation("differential"),
            "evidence": {
                "recurrence": linear and asdict(linear.evidence),
                "algebraic_equation": algebraic and asdict(algebraic.evidence),
            },
            "ruled_out": {
                "recurrence": ruled_out(self.linear),
                "algebraic_equation": ruled_out(self.algebraic),
            },
        }


def _guessed(evidence: Evidence) -> str:
    used = "1 term" if evidence.used == 1 else f"{evidence.used} terms"
    return f"guessed: {used} used, {evidence.spare} spare terms confirm it"


def _excluded(what: str, measure: str, failure: Failure) -> str:
    pairs = " ".join(f"({order},{degree})" for order, degree in failure.ruled_out)
    text = f"No {what} found. "
    text += f"Ruled out: {measure} up to {pairs}." if pairs else "There are too few terms to rule any out."
    if failure.unconfirmed:
        order, degree = failure.unconfirmed
        text += f" The search stopped at ({order},{degree}), where one fits, but the terms do not confirm it."
    return text


def _words(text: str, form: str) -> str:
    return "\n".join(
        remark(line, form.replace("markdown", "text"))
        for line in textwrap.wrap(text, _WIDTH, break_on_hyphens=False)
    )


def _display(relation: Relation, form: str) -> str:
    frame = {"text": "  {}", "latex": "\\[ {} \\]", "markdown": "$${}$$", "maple": "{};"}.get(form, "{}")
    return frame.format(relation.formula(form.replace("markdown", "latex")))
