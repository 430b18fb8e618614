"""The cache of compiled code, which processes in different modes share."""

import os
import subprocess
import sys

LOAD = """
from mmt.engines.search import cache
kernel = cache.Kernel("labelling")
print(cache.is_compiled(kernel))
cache.load(kernel)
"""


def test_code_compiled_without_the_shortcuts_is_never_loaded_with_them(tmp_path):
    def was_compiled(plain):
        env = os.environ | {"MMT_CACHE_DIR": str(tmp_path), "MMT_PLAIN_NUMBA": plain}
        return subprocess.check_output([sys.executable, "-c", LOAD], env=env, text=True).strip()

    assert [was_compiled(plain) for plain in ("1", "", "1", "")] == ["False"] * 2 + ["True"] * 2
