"""Loaded into the Python that a button starts.

pywin32 needs a type library to pass named arguments, and our Excel has none. So they follow the
others, after a mark.
"""

from win32com.client.dynamic import CDispatch

NAMED = "named arguments"
_call = CDispatch.__call__


def call_with_names(self, *arguments, **named):
    pairs = [part for pair in named.items() for part in pair]
    return _call(self, *arguments, *([NAMED, *pairs] if named else []))


CDispatch.__call__ = call_with_names
