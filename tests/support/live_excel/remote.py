"""Objects in another process, used as pywin32 uses COM objects.

UNO needs the Python that LibreOffice was built for, which need not be the one that runs the tests.
"""

import pickle
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path
from types import SimpleNamespace

from tests.support.libreoffice import SOFFICE

SERVER = Path(__file__).parent / "model" / "serve.py"


class ComError(Exception):
    """pywintypes.com_error, for the failure that Excel reports as "exception occurred"."""

    hresult = -2147352567

    def __init__(self, description):
        self.excepinfo = (0, "Microsoft Excel", description, None, 0, -2146827284)
        super().__init__(self.hresult, "Exception occurred.", self.excepinfo, None)


@cache
def uno_python():
    """A Python that can import uno, or None."""
    program = Path(SOFFICE).resolve().parent
    places = (program / "python.exe", program / "python", program.parent / "Resources" / "python")
    for python in (*places, Path("/usr/bin/python3")):
        if python.is_file():
            trial = subprocess.run([python, "-c", "import uno"], capture_output=True)
            if trial.returncode == 0:
                return python
    return None


class Connection:
    """`calls` counts the properties and methods used. Those in `failing` raise ComError.

    So does the call that makes `calls` add up to `failing_call`. `reached` are the members that
    the product has used, as opposed to the test.
    """

    def __init__(self, pipe):
        self.calls = Counter()
        self.failing, self.failing_call, self.reached = set(), None, set()
        self._process = subprocess.Popen(
            [uno_python(), "-B", SERVER, pipe], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.application = Proxy(self, 0)

    def ask(self, verb, handle, name="", arguments=(), keywords=None):
        self.calls[name or verb] += 1
        if name and _called_by_product():
            self.reached.add(name)
        if name in self.failing or self.calls.total() == self.failing_call:
            raise ComError(f"{name} failed")
        pickler = pickle.Pickler(self._process.stdin, protocol=4)
        pickler.persistent_id = _handle_of
        pickler.dump((verb, handle, name, arguments, keywords or {}))
        self._process.stdin.flush()
        unpickler = pickle.Unpickler(self._process.stdout)
        unpickler.persistent_load = lambda handle: Proxy(self, handle)
        succeeded, answer = unpickler.load()
        if not succeeded:
            raise ComError(answer)
        return answer

    def close(self):
        self._process.kill()
        self._process.communicate()


def _handle_of(value):
    """pywin32 sees through xlwings' wrapper, which repeats calls that Excel is too busy for."""
    while type(value).__name__ == "COMRetryObjectWrapper":
        value = value._inner
    return value._handle if isinstance(value, Proxy) else None


def _called_by_product():
    frame = sys._getframe(2)
    while frame.f_globals["__name__"].startswith(("xlwings", "contextlib", __package__)):
        frame = frame.f_back
    return frame.f_globals["__name__"].startswith("xl_ipmps")


class Proxy:
    def __init__(self, connection, handle):
        vars(self).update(_connection=connection, _handle=handle)

    def __getattr__(self, name):
        if name == "_oleobj_":  # through which xlwings asks whether a missing name is real
            return SimpleNamespace(GetIDsOfNames=lambda _, missing: getattr(object, missing))
        if name.startswith("_"):
            raise AttributeError(name)
        return self._connection.ask("get", self._handle, name)

    def __setattr__(self, name, value):
        self._connection.ask("set", self._handle, name, (value,))

    def __call__(self, *arguments, **keywords):
        return self._connection.ask("call", self._handle, "", arguments, keywords)

    def __iter__(self):
        return iter(self._connection.ask("list", self._handle))
