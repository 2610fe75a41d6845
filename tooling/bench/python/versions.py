"""Prints the peers' versions, and the BLAS kernel that they run on."""

from importlib import import_module
from importlib.metadata import version

from threadpoolctl import threadpool_info

import_module("sklearn.cluster")
kernels = {
    f"{i['internal_api']} {i['architecture']}" for i in threadpool_info() if "architecture" in i
}
packages = [f"{name} {version(name)}" for name in ("scikit-learn", "numpy", "scipy", "faiss-cpu")]
print(", ".join(packages + sorted(kernels)))
