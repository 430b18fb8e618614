"""The cache of compiled code, and compiling without Numba's private parts."""

import os
import shutil
import subprocess
import sys

from support.problems import ROOT

from mmt.engines.search import cache


def test_another_processor_has_another_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("MMT_CACHE_DIR", str(tmp_path))
    usual = cache.folder.__wrapped__()
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    assert cache.folder.__wrapped__() != usual


def test_a_shortcut_that_no_longer_applies_gives_way_to_plain_compiling(tmp_path):
    script = """
from mmt.engines.search import cache, jit
jit._OPTIONS["an_option_that_numba_has_dropped"] = True
noticed = []
cache.load(cache.Kernel("pack_tabu"), lambda: noticed.append(1))
print(cache.is_plain(), cache.is_compiled(cache.Kernel("pack_tabu")), bool(noticed))
"""
    env = os.environ | {"MMT_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=env)
    assert printed.split() == [b"True"] * 3


def test_a_shortcut_that_fails_on_import_gives_way_too(tmp_path):
    """Marking an entry point uses Numba's private parts, as soon as its module is imported."""
    script = """
from mmt.engines import ENGINES, jobs
from mmt.engines.search import cache, jit
del jit._load_without_registries
jobs.warm_up(ENGINES["tabu"], [cache.Kernel("pack_tabu")], lambda: None)
print(cache.is_plain(), cache.is_compiled(cache.Kernel("pack_tabu")))
"""
    env = os.environ | {"MMT_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=env)
    assert printed.split() == [b"True"] * 2


def test_code_compiled_without_the_shortcuts_is_never_loaded_with_them(tmp_path):
    script = """
from mmt.engines.search import cache
kernel = cache.Kernel("labelling")
print(cache.is_compiled(kernel))
cache.load(kernel)
"""

    def was_compiled(plain):
        env = os.environ | {"MMT_CACHE_DIR": str(tmp_path), "MMT_PLAIN_NUMBA": plain}
        return subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=env).strip()

    assert [was_compiled(plain) for plain in ("1", "", "1", "")] == [b"False"] * 2 + [b"True"] * 2


def test_a_copy_of_the_package_shares_the_cache_until_a_source_differs(tmp_path):
    script = """
from mmt.engines.search import cache
compiled = []
print(cache.is_compiled(cache.Kernel("labelling")), end=" ")
if cache.is_compiled(cache.Kernel("labelling")):
    cache.load(cache.Kernel("labelling"), lambda: compiled.append(1))
print(len(compiled))
"""
    cache.load(cache.Kernel("labelling"))
    shutil.copytree(ROOT / "mmt", tmp_path / "mmt", copy_function=shutil.copyfile)

    def said():
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).strip()

    assert said() == b"True 0"
    with (tmp_path / "mmt" / "model" / "loads.py").open("a") as source:
        source.write("TOLERANCE = 1\n")
    assert said() == b"False 0"
