"""These tests import the scripts in tools/."""

import sys

from notebook_runner import ROOT

sys.path.append(str(ROOT / "tools"))
