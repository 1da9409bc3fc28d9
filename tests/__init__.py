import app  # noqa: F401  It limits BLAS to one thread, which must be done before NumPy is imported.
