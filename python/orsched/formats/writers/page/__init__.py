"""The parts of the HTML plan: its data and tables in Python, beside its scripts and styles."""
