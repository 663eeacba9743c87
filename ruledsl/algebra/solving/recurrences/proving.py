"""The recurrence of the counts: derived where a method gives one, shortened where a guess can be proved."""

from collections.abc import Sequence

import sympy
from attrs import evolve, frozen
from flint import fmpq_poly, fmpz_poly

from ruledsl.algebra.solving.counts import Counts, confirm
from ruledsl.algebra.solving.exact.polynomials import Polynomial, coefficients, degree, factored, univariate
from ruledsl.algebra.solving.recurrences.binomials import Binomial, BinomialSum, J
from ruledsl.algebra.solving.recurrences.binomials import N as LEVEL
from ruledsl.algebra.solving.recurrences.differential import differential_equation, recurrence_of
from ruledsl.algebra.solving.recurrences.operators import divide
from ruledsl.algebra.solving.recurrences.telescoping import telescope
from ruledsl.algebra.solving.steps import Step, combination, statement, step
from ruledsl.model.affine import Affine
from ruledsl.sequences.extension import extended
from ruledsl.sequences.guessing.evidence import Shape
from ruledsl.sequences.guessing.recurrences import GuessedRecurrence, guess_recurrence
from ruledsl.sequences.printing import F, N, Product, Relation, X, recurrence_relation
from ruledsl.sequences.recurrence import Recurrence, integer_roots
from ruledsl.sequences.terms import Terms

_MOST_ORDER = 6
_HIGHEST_ALGEBRAIC_DEGREE = 10
_MOST_UNKNOWNS = 150
_GUESSING_LEVELS = 60
_SPARE = 12
_LATEST_CHECK = 200


@frozen
class Finding:
    """What is known of a recurrence, and the steps to it. `certificate` is Zeilberger's G(n, j)."""

    recurrence: Recurrence | None
    proved: bool
    steps: tuple[Step, ...]
    certificate: sympy.Expr | None = None


def from_polynomial(minimal: Polynomial, counts: Counts) -> Finding:
    if degree(minimal, "F") == 1:
        derived = _checked(recurrence_of(coefficients(minimal, "F")), counts)
        return Finding(derived, True, (_conclusion("The denominator gives", derived),))
    if degree(minimal, "F") > _HIGHEST_ALGEBRAIC_DEGREE:
        return guessed(counts)
    equation = differential_equation(minimal)
    unknowns = [sympy.S.One, *(F(X).diff(X, order) for order in range(len(equation) - 1))]
    left = combination([univariate(part, "x") for part in equation], X, unknowns)[::-1]
    opening = step("The derivatives of F are polynomials in F, so they are dependent:", Relation(left, ()))
    return _shortened(recurrence_of(equation), counts, opening, "Its coefficients give")


def from_sum(formula: BinomialSum, counts: Counts) -> Finding:
    products = formula.products
    if not formula.bounds:  # A single term is the sum of its product with binomial(0, j).
        alone = Binomial(Affine({}), Affine({J: 1}))
        products = tuple(evolve(each, binomials=(alone, *each.binomials)) for each in products)
    found = telescope(products, _MOST_ORDER) if len(formula.bounds) <= 1 else None
    if found is None:
        return guessed(counts)
    weights, order = [univariate(weight, "n") for weight in found.weights], len(found.weights) - 1
    start, period, residue = max(found.start, formula.start), formula.level[LEVEL], formula.level.constant
    # The sum at n + i is its size times the term at the level period * (n + i) + residue.
    n = fmpq_poly([-residue - period * order, 1]) / period
    parts = [
        fmpq_poly(weight)(n) * ((n + i) * period + formula.size.constant) for i, weight in enumerate(weights)
    ]
    operator = [fmpz_poly()] * (period * order + 1)
    operator[::period] = [(part * period ** max(map(len, parts))).numer() for part in reversed(parts)]
    terms = " + ".join(f"c{i}(n) T(n{f'+{i}' * (i > 0)},j)" for i in range(order + 1))
    summand = "" if formula.bounds else " Here T(n,j) is T(n) at j = 0, and 0 elsewhere."
    opening = step(
        "Zeilberger's algorithm gives this identity. Divided by Z, it is one between polynomials, which was"
        f" verified.{summand}",
        statement(terms, "G(n,j+1) - G(n,j)"),
        *(_defined(f"c{i}(n)", [weight]) for i, weight in enumerate(weights)),
        statement("G(n,j)", "R(n,j) Z(n,j)"),
        statement("Z(n,j)", found.base.expression()),
        statement("R(n,j)", factored(found.certificate)),
    )
    words = (
        f"Sum over j, for n >= {start}. The boundary terms are 0: read as Gamma functions, and with j far"
        " from 0 on either side, more factorials of Z have a pole below the bar than above it. This gives"
    )
    finding = _shortened(
        Recurrence.reduced(operator, period * (start + order) + residue), counts, opening, words
    )
    return evolve(finding, certificate=factored(found.certificate) * found.base.expression())


def guessed(counts: Counts) -> Finding:
    terms = counts.until(counts.first + _GUESSING_LEVELS - 1)
    found = guess_recurrence(terms)
    if not isinstance(found, GuessedRecurrence):
        words = f"No recurrence was derived, and none was guessed from {len(terms.values)} terms. One exists:"
        return Finding(None, False, (step(f"{words} try `ruledsl guess` with a larger -n."),))
    words = (
        f"No recurrence was derived. This one is guessed from {found.evidence.used} terms and confirmed by"
        f" {found.evidence.spare} more, for n >= {found.recurrence.start}. It is not proved:"
    )
    return Finding(found.recurrence, False, (step(words, _written(found.recurrence)),))


def _checked(derived: Recurrence, counts: Counts) -> Recurrence:
    """The recurrence from the first level at which it holds. The counts decide below its proved start."""
    start = max(derived.start, counts.first + derived.order)
    fitted = derived.fitted(counts.until(start + _SPARE))
    confirm(fitted.start <= start, "the recurrence")
    return fitted


def _shortened(derived: Recurrence, counts: Counts, opening: Step, words: str) -> Finding:
    long = _checked(derived, counts)
    unknowns = min(_MOST_UNKNOWNS, Shape(long.order, long.degree).unknowns - 1)
    found = guess_recurrence(_continued(long, counts, 3 * (unknowns + _SPARE)), unknowns=unknowns)
    if isinstance(found, GuessedRecurrence):
        short, division = found.recurrence, divide(long, found.recurrence)
        if division.last <= _LATEST_CHECK and short.fitted(counts.until(division.last)).start <= short.start:
            identity = step(
                "A shorter recurrence is guessed from the terms. As operators, call it M, and call the one"
                " above L. Division gives U M = V L, where E sends a(n) to a(n-1) and",
                _defined("U", division.left),
                _defined("V", division.right),
            )
            known = f", and the counts show that it is 0 up to n = {division.last}" * (
                division.last >= short.start
            )
            induction = (
                f"So M applied to a satisfies the recurrence U{known}. By induction it is 0, which gives"
            )
            steps = (
                opening,
                step(f"{words}, for n >= {long.start}:", _written(long)),
                identity,
                _conclusion(induction, short),
            )
            return Finding(short, True, steps)
    return Finding(long, True, (opening, _conclusion(words, long)))


def _continued(recurrence: Recurrence, counts: Counts, length: int) -> Terms:
    """Terms to guess from, which a proved recurrence gives sooner than the rule."""
    last = counts.first + length
    roots = [root for root in integer_roots(recurrence.polynomials()[0]) if root <= last]
    return extended(recurrence, counts.until(max([counts.first, *roots])), last)


def _conclusion(words: str, recurrence: Recurrence) -> Step:
    return step(f"{words}, for n >= {recurrence.start} (proved):", _written(recurrence))


def _written(recurrence: Recurrence) -> Relation:
    return recurrence_relation(recurrence.polynomials())


def _defined(name: str, operator: Sequence[fmpz_poly]) -> Relation:
    shifts = (sympy.Symbol("E") ** lag for lag in range(len(operator)))
    return Relation((Product(1, (), sympy.Symbol(name)),), combination(operator, N, shifts))
