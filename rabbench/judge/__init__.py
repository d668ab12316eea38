"""Certificates, known values and verdicts, from the returned numbers and with no conic solver.

**A solver's verdict is decided in `verdict.py`**, and nowhere else. `assess.py` measures the answer
for it, and `known.py` gives the true values that it is held against. A method gets no such verdict:
`sinr.py` finds how much its weights lose.
"""
