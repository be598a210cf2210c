"""Record Dynare's results for gender_gap and home_bias, run with -Dlikelihood_only=true.

    python tests/papers/record_open_papers.py

new_keynesian needs no switch, so record_dynare.py records it.
"""

from record_labour_papers import record

if __name__ == "__main__":
    record("gender_gap")
    record("home_bias")
