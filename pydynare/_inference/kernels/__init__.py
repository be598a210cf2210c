"""The likelihood as machine code. Each kernel may decline, and the plain method then decides."""
