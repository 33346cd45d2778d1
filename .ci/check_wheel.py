"""Use an installed wheel as a new user would, in an environment that has none of the extras."""

import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import nonpar_cas as npc

PROGRAM = Path(sys.executable).with_name("nonpar-cas")
CASES = [
    ("prob mann-whitney 4 5 --at-most 3", 0, "1/18"),
    ("prob mann-whitney 400 400 --at-least 80001", 0, "0.4999"),
    ("moment mann-whitney m n --order 2 --kind central", 0, "m*n*(m + n + 1)/12"),
    ("table freund-ansari-bradley 4..6 --equal --alpha 0.05", 0, "17.5"),
    ("test mann-whitney 1,2,2 2,5,7 --method approximate", 0, "approximate"),
    ("prob studentized-range 4 20 --at-least 3.5", 0, "0.09495845"),
    ("dist sign 3 --plot sign.png", 2, 'pip install ".[plot]"'),
    ("audit scipy", 2, 'pip install ".[scipy]"'),
    ("table sign 5..6 --scheduler tcp://127.0.0.1:8786", 2, 'pip install ".[dask]"'),
]

assert Path(sys.prefix) in Path(npc.__file__).parents, npc.__file__
assert files(npc).joinpath("py.typed").is_file()
assert all(getattr(npc, name) for name in npc.__all__)
for line, code, expected in CASES:
    done = subprocess.run([PROGRAM, *line.split()], capture_output=True, encoding="utf-8", timeout=120)
    output = done.stdout + done.stderr
    assert (done.returncode, expected in output, "Traceback" in output) == (code, True, False), (line, output)
print(f"The wheel answers all {len(CASES)} commands.")
