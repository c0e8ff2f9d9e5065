"""How Excel says no."""


class Refusal(Exception):
    """Excel's run-time error, or a dialog on which it would wait for ever."""


def require(condition, otherwise):
    if not condition:
        raise Refusal(otherwise)
