"""Processor time of a whole process that runs a year at Ocean Station Papa.

python benchmarks/papa.py DATA/papa
"""

import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from oilmix.case.load import load_case, resolved_text
from oilmix.validation.papa import FIRST_DAY, papa_case


def children_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_dir():
        print("A year at Papa: skipped, as it needs the folder of the mooring's files")
        sys.exit()
    times = []
    with TemporaryDirectory() as folder:
        case = load_case(papa_case(Path(sys.argv[1]), FIRST_DAY, days=365, layers=150))
        Path(folder, "papa.toml").write_text(resolved_text(case))
        for _ in range(5):
            start = children_time()
            command = [sys.executable, "-m", "oilmix", "run", "papa.toml"]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
            times.append(children_time() - start)
    print(f"A year at Papa: {min(times):.2f} s")
