import json, os, ctypes
_V = json.loads(os.environ.get("TUNE", "{}"))
LIVE = {}
class Live(float):
    pass
def T(name, default):
    if not os.environ.get("LIVE"):
        return float(_V.get(name, default))
    x = Live(default); x.cell = ctypes.c_double(default); x.name = name
    LIVE.setdefault(name, []).append(x)
    return x
