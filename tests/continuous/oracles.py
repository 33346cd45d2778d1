"""The studentized range from other formulas, in mpmath. Nothing here comes from the package."""

import math

import mpmath

mp = mpmath.mp.clone()
mp.dps = 45


def _number(x):
    return mp.mpf(str(x))


def two_sf(q, df):
    """2·P(T > q/√2) for Student's T, as an incomplete beta function."""
    q, df = _number(q), _number(df)
    if df == math.inf:
        return mp.erfc(q / 2)
    return mp.betainc(df / 2, 0.5, 0, df / (df + q * q / 2), regularized=True)


def two_cdf(q, df):
    q, df = _number(q), _number(df)
    if df == math.inf:
        return mp.erf(q / 2)
    return mp.betainc(0.5, df / 2, 0, q * q / (2 * df + q * q), regularized=True)


def two_pdf(q, df):
    q, df = _number(q), _number(df)
    if df == math.inf:
        return mp.exp(-q * q / 4) / mp.sqrt(mp.pi)
    return mp.sqrt(2 / df) / mp.beta(0.5, df / 2) * (1 + q * q / (2 * df)) ** (-(df + 1) / 2)


def three_sf(q, df):
    """Three values have a range below w when their residuals fall in a regular hexagon: use polar form."""
    q, df = _number(q), _number(df)

    def log_outside(angle):
        square = (q / mp.cos(angle)) ** 2 / 2
        return -square / 2 if df == math.inf else -df / 2 * mp.log1p(square / df)

    top = log_outside(0)
    area = mp.quad(lambda angle: mp.exp(log_outside(angle) - top), mp.linspace(0, mp.pi / 6, 5))
    return 6 / mp.pi * mp.exp(top) * area


def relative_error(found, expected):
    return abs(_number(found) / expected - 1)
