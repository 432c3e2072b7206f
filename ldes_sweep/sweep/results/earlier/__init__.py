"""The parts of `migrate.py`, which alone uses them: what formats 1 to 3 held, and lacked."""
