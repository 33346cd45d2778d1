"""The whole audit of SciPy, from a cold command. About half of its work is SciPy's own."""

from benchmarks.harness import Command, Job

# The command exits with 1, since SciPy has faults.
_AUDIT = """
from nonpar_cas.cli import main
try:
    main({arguments})
except SystemExit as stop:
    assert stop.code in (0, 1)
"""


def audit(*flags: str) -> Command:
    return Command(["-c", _AUDIT.format(arguments=["audit", "scipy", *flags])])


JOBS = [Job("audit scipy", audit(), {"--jobs 1": audit("--jobs", "1")}, target="15 s", slow=True)]
