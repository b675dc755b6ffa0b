"""`make bench`: the product and its baselines, measured in turn on the same simulated data."""

import os

# As the `pvops` command does, and before numpy is imported: more threads would only compete with the other workers.
os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
