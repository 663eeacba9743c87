"""Integers of any size, to and from decimal. Python's own conversions refuse over 4300 digits."""

_PYTHON_DIGITS = 1500  # Python takes quadratic time, so a b-file of longer terms repays importing flint


def decimal(value: int) -> str:
    if value.bit_length() < 3 * _PYTHON_DIGITS:
        return str(value)
    from flint import fmpz

    return str(fmpz(value))


def integer(digits: str) -> int:
    """The value of ASCII digits, which may follow a sign."""
    if len(digits) < _PYTHON_DIGITS:
        return int(digits)
    from flint import fmpz

    return int(fmpz(digits.removeprefix("+")))
