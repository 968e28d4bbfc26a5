"""Runs the seas of oilmix.validation.les_seas, and writes their table.

    python tools/les_table.py FOLDER

The 36 runs take about 15 minutes on one core. FOLDER keeps their outputs, and those that it already
holds are not run again. tests/core/test_sea_scheme.py fits the scheme's constants to the table.
"""

import argparse
import csv
from pathlib import Path

import oilmix
from oilmix.io.output import open_output
from oilmix.validation.les_seas import SEAS, TABLE, sea_case, table_row


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder, rows = parser.parse_args().folder, []
    folder.mkdir(parents=True, exist_ok=True)
    for name in SEAS:
        path = folder / f"{name}.nc"
        with open_output(path) if path.exists() else oilmix.run(sea_case(name), output=path) as run:
            row = table_row(name, run)
        rows.append({key: v if isinstance(v, str) else f"{v:.4g}" for key, v in row.items()})
        print(name, flush=True)
    with TABLE.open("w") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main()
