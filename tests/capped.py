"""Calls that must be refused, run in a process that has little memory."""

import subprocess
import sys

SCRIPT = """
import resource, sys
import numpy as np, pandas, cointrank as cr
{prelude}
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + {room},) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for call in sys.argv[1:]:
    try:
        eval(call)
        print("accepted")
    except cr.InputError as error:
        print(error)
"""


def assert_refusals(refusals, folder, room, prelude="", timeout=300):
    """Each call's error must hold its piece of text. `room` is in bytes, beyond the `prelude`'s."""
    command = [sys.executable, "-c", SCRIPT.format(prelude=prelude, room=room), *refusals]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, timeout=timeout)
    assert not done.returncode, done.stdout + done.stderr
    for (call, piece), message in zip(refusals.items(), done.stdout.splitlines(), strict=True):
        assert piece in message, call
