"""The symbolic expressions of optlang, as numbers."""

from typing import Any, NamedTuple

from optlang import symbolics


class Polynomial(NamedTuple):
    offset: float
    terms: dict[Any, float]
    """The coefficient of each variable."""
    products: dict[tuple[Any, Any], float]
    """The coefficient of each product of two."""


def factors_of(monomial: Any) -> tuple[Any, ...] | None:
    if monomial.is_Symbol:
        return (monomial,)
    if monomial.is_Number:
        return ()
    parts = tuple(monomial.args)
    if monomial.is_Pow and parts[0].is_Symbol and parts[1].is_Number and float(parts[1]) == 2:
        return parts[0], parts[0]
    if monomial.is_Mul and len(parts) == 2 and all(part.is_Symbol for part in parts):
        return parts
    return None


def polynomial_of(expression: Any, is_expanded: bool = False) -> Polynomial:
    """Expanding is slow, so it is left until a term is found to need it."""
    if not hasattr(expression, "as_coefficients_dict") or expression.is_Number:
        return Polynomial(float(expression), {}, {})
    offset = 0.0
    terms: dict[Any, float] = {}
    products: dict[tuple[Any, Any], float] = {}
    for monomial, coefficient in expression.as_coefficients_dict().items():
        factors = factors_of(monomial)
        if factors is None and is_expanded:
            raise ValueError(f"perigee takes linear and quadratic terms, and {monomial} is neither")
        if factors is None:
            return polynomial_of(expression.expand(), is_expanded=True)
        if len(factors) == 2:
            pair = factors[0], factors[1]  # x**2 and x**2.0 are two monomials
            products[pair] = products.get(pair, 0) + float(coefficient)
        elif factors:
            terms[monomial] = float(coefficient)
        else:
            offset += float(coefficient * monomial)
    return Polynomial(offset, terms, products)


def expression_of(polynomial: Polynomial) -> Any:
    real, product = symbolics.Real, symbolics.mul
    parts = [product((real(value), x)) for x, value in polynomial.terms.items() if value]
    parts += [real(value) * x * y for (x, y), value in polynomial.products.items()]
    if polynomial.offset:
        parts.append(real(polynomial.offset))
    return symbolics.add(parts) if parts else symbolics.Zero
