"""Numbers as they are printed: the digits set the tolerance."""

from decimal import Decimal


def agrees(value: float, printed: str, slack: float = 0.0) -> bool:
    """Tell whether `value` rounds to the printed digits, give or take `slack`."""
    half_unit = 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
    return bool(abs(value - float(printed)) <= half_unit * (1 + 1e-9) + slack)


def like(value: float, printed: str, extra: int = 1) -> str:
    """Write `value` in the notation of `printed`, with `extra` more digits."""
    mantissa, _, power = printed.partition("e")
    decimals = len(mantissa.partition(".")[2]) + extra
    return f"{value / 10.0 ** int(power or 0):z.{decimals}f}" + (f"e{power}" if power else "")
