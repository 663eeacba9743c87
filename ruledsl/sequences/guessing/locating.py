"""Which shapes of recurrence a list of values satisfies, modulo a prime.

One order basis answers for all orders of a degree, and another for all degrees of an order. The work
grows with the number of series in a basis, so each shape is put to the basis that has fewer.
"""

from collections.abc import Sequence

from flint import nmod_poly

from ruledsl.sequences.guessing.evidence import Shape
from ruledsl.sequences.guessing.modular import OrderBasis


class Locator:
    """For values a(0), a(1), ...: is there a recurrence of this shape, for every n from its order on?"""

    def __init__(self, values: Sequence[int], prime: int) -> None:
        self._prime = prime
        self._values = [int(value % prime) for value in values]
        self._of_degree: dict[int, OrderBasis] = {}
        self._of_order: dict[int, OrderBasis] = {}
        self._weighted = [self._values]
        self._numerators: list[list[nmod_poly]] = []
        self._denominators = [nmod_poly([1], prime)]

    def admits(self, shape: Shape) -> bool:
        order, degree = shape
        if degree <= order:
            if degree not in self._of_degree:
                self._of_degree[degree] = self._basis_of_degree(degree)
            return self._of_degree[degree].admits(order)
        if order not in self._of_order:
            self._of_order[order] = self._basis_of_order(order)
        return self._of_order[order].admits(degree)

    def _basis_of_degree(self, degree: int) -> OrderBasis:
        """With f_j = sum n^j a(n) x^n, one of order r makes sum q_j f_j a polynomial of degree < r."""
        while len(self._weighted) <= degree:
            self._weighted.append([n * value % self._prime for n, value in enumerate(self._weighted[-1])])
        series = [nmod_poly(values, self._prime) for values in self._weighted[: degree + 1]]
        return OrderBasis(series, len(self._values), lower=nmod_poly([1], self._prime))

    def _basis_of_order(self, order: int) -> OrderBasis:
        """With h_i = sum over n of a(n-i) / (1 - (n+1) t), a recurrence cancels each pole of sum q_i h_i.

        Here q_i is p_i(n-1) with its coefficients reversed. The sums are kept for each number of last n.
        """
        count = len(self._values)
        while len(self._numerators) <= order:
            shift, sums = len(self._numerators), [nmod_poly([], self._prime)]
            for done, n in enumerate(range(count - 1, shift - 1, -1)):
                pole = nmod_poly([1, self._prime - n - 1], self._prime)
                sums.append(sums[-1] * pole + self._denominators[done] * self._values[n - shift])
                if shift == 0:
                    self._denominators.append(self._denominators[done] * pole)
            self._numerators.append(sums)
        equations = count - order
        series = [sums[equations] for sums in self._numerators[: order + 1]]
        length = equations + equations // (order + 1) + 1
        return OrderBasis(series, length, lower=self._denominators[equations])
