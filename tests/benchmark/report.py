"""Taking a measurement, and printing Markdown tables."""

import json
import subprocess
import sys


def measure(method, case, limit=600):
    command = [sys.executable, "-m", "tests.benchmark.measure", method, case, str(limit)]
    return json.loads(
        subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()[-1]
    )


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))
