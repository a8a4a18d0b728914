import os
import subprocess
import sys
from pathlib import Path


def test_the_cp_sat_benchmarks_pass_in_a_process_of_their_own():
    command = [sys.executable, "-m", "pytest", "-q", *Path(__file__).parent.glob("test_cpsat*.py")]
    environment = {**os.environ, "ORSCHED_WITHOUT_CBC": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
