"""a·X + b."""

from fractions import Fraction

from nonpar_cas.certified.proving import Proof, Tail, proof, prover
from nonpar_cas.forms.transforms import Affine


@prover(Affine)
def affine_tail(form: Affine, tail: Tail, digits: int) -> Proof:
    """The matching tail of X."""
    if form.scale == 0:
        return None
    x = Fraction(tail.x - form.shift) / form.scale
    return proof(form.form, Tail(x, tail.upper == (form.scale > 0), tail.strict), digits)
