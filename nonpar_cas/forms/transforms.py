"""Forms made of other forms: a·X + b, and sums of independent statistics.

Forms that leave their counting to a simpler form with the same distribution.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from nonpar_cas.errors import NoClosedFormError
from nonpar_cas.exact import Rational, ratio, tidy
from nonpar_cas.forms.form import Element, Form, FrequencyTable, Lift
from nonpar_cas.forms.lattice import scaled_to_integers, spacing
from nonpar_cas.forms.scores import ListedScores, Scores
from nonpar_cas.kernels import polynomial_products
from nonpar_cas.kernels.costs import IMPOSSIBLE, reading_cost
from nonpar_cas.kernels.multiset import Multiset
from nonpar_cas.kernels.tally import Tally
from nonpar_cas.lazy import lazy
from nonpar_cas.symbolic.moment_conversions import raw_from_cumulants, shifted
from nonpar_cas.symbolic.sizes import Formula, Value, is_symbolic
from nonpar_cas.work import require


@dataclass(frozen=True, eq=False)
class Affine(Form):
    """scale·X + shift."""

    form: Form
    scale: Value = 1
    shift: Value = 0

    @property
    def parameters(self) -> tuple[Value, ...]:
        return (*self.form.parameters, self.scale, self.shift)

    @lazy
    def total(self) -> int:
        return self.form.total

    @lazy
    def step(self) -> Value:
        step = abs(self.scale) * self.form.step if self.scale != 0 else 1
        return step if is_symbolic(step) else tidy(step)

    @lazy
    def origin(self) -> Rational:
        return tidy(self.scale * self.form.origin + self.shift)

    def tabulate(self) -> FrequencyTable:
        return (
            self.form.table.mapped(self.scale, self.shift)
            if self.scale
            else FrequencyTable.of({self.shift: self.total})
        )

    def begin_search(self) -> None:
        self.form.begin_search()

    def select(self, rank: int) -> Rational:
        inner = self.form.select(rank if self.scale > 0 else self.total + 1 - rank) if self.scale else 0
        return tidy(self.scale * inner + self.shift)

    def count_at_most(self, x: Rational) -> int:
        if self.scale == 0:
            return super().count_at_most(x)
        inner = self._inverse(x)
        return self.form.count_at_most(inner) if self.scale > 0 else self.total - self.form.count_below(inner)

    def count_below(self, x: Rational) -> int:
        if self.scale == 0:
            return super().count_below(x)
        inner = self._inverse(x)
        return self.form.count_below(inner) if self.scale > 0 else self.total - self.form.count_at_most(inner)

    def _inverse(self, x: Rational) -> Rational:
        return tidy(x - self.shift if self.scale == 1 else Fraction(x - self.shift) / self.scale)

    def moments(self, order: int, lift: Lift) -> list[Element]:
        return shifted(_scaled(self.form.moments(order, lift), lift(self.scale)), lift(self.shift))

    def cumulants(self, order: int, lift: Lift) -> list[Element]:
        cumulants = _scaled(self.form.cumulants(order, lift), lift(self.scale))
        return [kappa + lift(self.shift) if r == 1 else kappa for r, kappa in enumerate(cumulants)]

    def closed_form(self, q: Formula) -> Formula:
        return q**self.shift * _unexpanded(self.form, q**self.scale)


def _unexpanded(form: Form, q: Formula) -> Formula:
    try:
        return form.closed_form(q)
    except NoClosedFormError:
        return form.pgf(q)


def _scaled(moments: list[Element], scale: Element) -> list[Element]:
    return [moment * scale**r for r, moment in enumerate(moments)]


def affine(form: Form, scale: Value, shift: Value) -> Form:
    """scale·X + shift, as one map however many are composed."""
    if isinstance(form, Affine):
        return Affine(form.form, scale * form.scale, scale * form.shift + shift)
    return Affine(form, scale, shift)


@dataclass(frozen=True, eq=False)
class IndependentSum(Form):
    """The sum of independent statistics: the product of their generating functions."""

    forms: Sequence[Form]

    @staticmethod
    def of(*forms: Form) -> "IndependentSum":
        """One flat sum, however the forms were bracketed."""
        return IndependentSum([p for f in forms for p in (f.forms if isinstance(f, IndependentSum) else [f])])

    @property
    def parameters(self) -> tuple[Value, ...]:
        return tuple(parameter for form in self.forms for parameter in form.parameters)

    @lazy
    def total(self) -> int:
        return math.prod(form.total for form in self.forms)

    @lazy
    def step(self) -> Value:
        return spacing([(form.step, 1) for form in self.forms], differences=False)

    @lazy
    def origin(self) -> Rational:
        return tidy(sum(form.origin for form in self.forms))

    def tabulate(self) -> FrequencyTable:
        tables = [form.table for form in self.forms]
        denominator = math.lcm(*(scaled_to_integers(table.values)[1] for table in tables))
        terms = [
            {int(value * denominator): count for value, count in zip(table.values, table.counts, strict=True)}
            for table in tables
        ]
        return FrequencyTable.of(polynomial_products.product(terms).run()).mapped(
            tidy(ratio(1, denominator)), 0
        )

    def cumulants(self, order: int, lift: Lift) -> list[Element]:
        return [
            sum(kappas) for kappas in zip(*(form.cumulants(order, lift) for form in self.forms), strict=True)
        ]

    def moments(self, order: int, lift: Lift) -> list[Element]:
        return raw_from_cumulants(self.cumulants(order, lift))

    def closed_form(self, q: Formula) -> Formula:
        return math.prod(_unexpanded(form, q) for form in self.forms)


MOST_LEVELS = 10_000
"""No permutation kernel comes near this many distinct scores, so more are refused without being listed."""


class Reducible(Form):
    """A subclass gives its `total`, and a form that may count in coarser units."""

    @abstractmethod
    def simplify(self) -> Form:
        """A form with the same distribution, whose total divides this one's. Making it may be the work."""

    @lazy
    def _simpler(self) -> Form:
        return self.simplify()

    @lazy
    def _multiple(self) -> int:
        simpler = self._simpler.total
        return self.total // simpler

    def tabulate(self) -> FrequencyTable:
        table = self._simpler.table
        return FrequencyTable(table.values, [count * self._multiple for count in table.counts])

    def count_at_most(self, x: Rational) -> int:
        return self._simpler.count_at_most(x) * self._multiple

    def count_below(self, x: Rational) -> int:
        return self._simpler.count_below(x) * self._multiple

    def select(self, rank: int) -> Rational:
        return self._simpler.select(-(-rank // self._multiple))


@dataclass(frozen=True, eq=False)
class Tallied(Form):
    """What a kernel has counted. Only the counts that are asked for are read."""

    tally: Tally

    @lazy
    def total(self) -> int:
        return self.tally.at_most[-1]

    @lazy
    def candidates(self) -> Sequence[Rational]:
        return self.tally.values

    def tabulate(self) -> FrequencyTable:
        require(reading_cost(len(self.tally.values), self.total.bit_length()))
        return FrequencyTable.on(self.tally.values, self.tally.counts())

    def count_at_most(self, x: Rational) -> int:
        return self.tally.count_at_most(math.floor(x))

    def count_below(self, x: Rational) -> int:
        return self.tally.count_at_most(math.ceil(x) - 1)


def constant(value: Rational) -> Form:
    """A statistic that has only one value."""
    return Affine(Tallied(Tally([0], [1])), 1, value)


def count_levels(scores: Scores) -> int:
    """A bound on the number of distinct scores, found without listing them."""
    return len(scores.values) if isinstance(scores, ListedScores) else int(scores.count)


def whole_levels(*collections: Scores) -> tuple[list[Multiset], Rational]:
    """The collections as integers, and the one unit that they are all in."""
    if any(count_levels(scores) > MOST_LEVELS for scores in collections):
        require(IMPOSSIBLE)
    listed = [scores.listed() for scores in collections]
    scales, denominator = scaled_to_integers([scores.unit for scores in listed])
    return [
        Multiset(tuple(value * scale for value in scores.levels.values), scores.levels.repeats)
        for scores, scale in zip(listed, scales, strict=True)
    ], tidy(ratio(1, denominator))
