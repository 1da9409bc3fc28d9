"""HTTP, jobs, output formats, the workbench and the command line."""

import os

# Requests already run side by side, so a BLAS thread pool under each would only contend with them. NumPy and SciPy
# read these as they are imported, which every way into the service does after this.
for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(_variable, "1")
