"""scanpy's standard pipeline on the slots of a sparse matrix that R wrote into a folder.

Prints the seconds that it took, and then each cell's cluster.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
import scanpy as sc
from scipy.sparse import csr_matrix


def read_counts(folder: Path) -> csr_matrix:
    genes, cells = np.fromfile(folder / "Dim", np.int32)
    values = np.fromfile(folder / "x", np.float64).astype(np.float32)
    places = (np.fromfile(folder / name, np.int32) for name in ("i", "p"))
    return csr_matrix((values, *places), shape=(cells, genes))


def cluster(counts: csr_matrix) -> np.ndarray:
    data = sc.AnnData(counts)
    sc.pp.normalize_total(data)
    sc.pp.log1p(data)
    sc.pp.highly_variable_genes(data, n_top_genes=2000)
    sc.pp.pca(data, n_comps=30)
    sc.pp.neighbors(data)
    sc.tl.leiden(data, flavor="igraph", n_iterations=2)
    return data.obs["leiden"].astype(int).to_numpy()


def main() -> None:
    warnings.simplefilter("ignore")
    sc.settings.n_jobs = 2
    counts = read_counts(Path(sys.argv[1]))
    # A first run, large enough for the approximate neighbours, compiles what the timed one uses.
    cluster(counts[:9000].copy())
    start = time.perf_counter()
    labels = cluster(counts)
    print(time.perf_counter() - start, *labels, sep="\n")


if __name__ == "__main__":
    main()
