"""Follow a page of the manual as its reader would: `python tests/manual.py PAGE...`, in any installation.

The `console` and `pycon` blocks run in order, in an empty folder, and must print what the page shows; `...` stands
for any text. `$ cat FILE` shows a file that the reader is to have, so it writes that file.
"""

import contextlib
import doctest
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^```(console|pycon)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def shell_steps(block):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for command, shown in COMMAND.findall(block):
        if (named := re.fullmatch(r"cat (\S+)", command)) and not Path(named[1]).exists():
            Path(named[1]).write_text(shown, "utf-8")
            continue
        printed = subprocess.run(
            command,
            shell=True,
            env={**os.environ, "PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        ).stdout
        agrees = doctest.OutputChecker().check_output(shown, printed, FLAGS)
        yield None if agrees else f"$ {command}\nExpected:\n{shown}Got:\n{printed}"


def python_steps(block, names):
    for example in doctest.DocTestParser().get_examples(block):
        test, said = doctest.DocTest([example], names, "the page", None, 0, None), []
        doctest.DocTestRunner(verbose=False, optionflags=FLAGS).run(test, out=said.append, clear_globs=False)
        names.update(test.globs)
        yield "".join(said) or None


def follow(page):
    """For each step of the page, None or what went wrong."""
    blocks, names, steps = BLOCK.findall(page.read_text("utf-8")), {}, []
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for language, block in blocks:
            steps += shell_steps(block) if language == "console" else python_steps(block, names)
    return steps


if __name__ == "__main__":
    faults = 0
    for name in sys.argv[1:]:
        steps = follow(Path(name))
        faults += sum(map(bool, steps))
        print(*filter(None, steps), f"{name}: {steps.count(None)} of {len(steps)} steps agree", sep="\n")
    sys.exit(bool(faults))
