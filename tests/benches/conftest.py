import os

# The libraries of OR-Tools and of CBC cannot share a process, so test_apart.py runs these.
collect_ignore_glob = [] if os.environ.get("ORSCHED_WITHOUT_CBC") else ["test_cpsat*.py"]
