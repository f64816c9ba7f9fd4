"""`./run evidence` runs the system tests at the size that the manual reports, and CI at a smaller one."""

import os

FULL = bool(os.environ.get("FULL_EVIDENCE"))
