"""Run a command, then print its seconds, peak kilobytes and exit code as a last line.

A child's peak memory starts from its parent's, so the parent has to be as small as this.
"""

import os
import sys
import time

began = time.monotonic()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(f"\n{time.monotonic() - began} {usage.ru_maxrss} {os.waitstatus_to_exitcode(status)}", end="")
