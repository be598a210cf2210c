"""MATLAB's figures. Calls are recorded in a scene of handles, and drawn only when a file is wanted.

Only `page`, `artists`, `decoration` and `tex` import Matplotlib.
"""
