"""Runs UnPaSt with its defaults on FOLDER/values.tsv, which has genes in rows.

Writes FOLDER/found.txt: the seconds taken, then a line with each bicluster's samples, best first.
"""

import sys
import time
from pathlib import Path

from unpast.run_unpast import unpast

folder = Path(sys.argv[1])
start = time.perf_counter()
found = unpast(str(folder / "values.tsv"), out_dir=str(folder / "run"))
lines = [str(time.perf_counter() - start)]
if len(found) > 0:
    lines += [" ".join(samples) for samples in found.sort_values("SNR", ascending=False)["samples"]]
(folder / "found.txt").write_text("\n".join(lines) + "\n")
