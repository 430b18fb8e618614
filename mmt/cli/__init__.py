"""The commands: parse, call, print.

Each command imports the product inside its function, so that `--help` stays quick.
"""

import atexit
import gc
import io
import os
import sys

from mmt.cli import console
from mmt.cli.app import app
from mmt.model.errors import InputError

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # With Python's 700, a fifth of a large run is collecting.


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # The last collection would go over everything once more.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="mmt")
    except InputError as error:
        console.note(f"Cannot go on with this input:\n{error}")
        sys.exit(console.BAD_INPUT)
    except Exception as error:
        if os.environ.get("MMT_DEBUG"):
            raise
        console.note(f"Internal fault: {type(error).__name__}: {error}")
        console.note("This is a bug in mmt. Set MMT_DEBUG=1 for a traceback to report.")
        sys.exit(console.INTERNAL_FAULT)
