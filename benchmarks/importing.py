"""A synthetic month of three million taxi trips, cut to one shift."""

import os
import tempfile

import duckdb
from common import ARENA, measured, report, run

MONTH = """
SELECT 1 AS VendorID, began AS tpep_pickup_datetime,
    began + to_seconds(120 + abs(a - b) * 6 + hash(i, 1) % 300)
        AS tpep_dropoff_datetime,
    1 AS passenger_count, 2.5 AS trip_distance, 1 AS RatecodeID,
    'N' AS store_and_fwd_flag, a AS PULocationID, b AS DOLocationID, 1 AS payment_type,
    (3 + abs(a - b) / 8)::DECIMAL(8, 2)::DOUBLE AS fare_amount,
    0.5 AS extra, 0.5 AS mta_tax, 1.0 AS tip_amount, 0.0 AS tolls_amount,
    0.3 AS improvement_surcharge, 9.9 AS total_amount
FROM (
    SELECT i, TIMESTAMP '2024-01-01' + to_seconds(hash(i) % 2678400) AS began,
        (1 + hash(i, 2) % 263)::INT AS a, (1 + hash(i, 3) % 263)::INT AS b
    FROM range(3000000) t(i)
)
"""
COPY_OPTIONS = {
    "Parquet": "FORMAT parquet",
    "CSV": "FORMAT csv",
    "CSV with 12-hour US dates": "FORMAT csv, TIMESTAMPFORMAT '%m/%d/%Y %I:%M:%S %p'",
}


def _cpu_of_children() -> float:
    return os.times().children_user + os.times().children_system


def month() -> None:
    with tempfile.TemporaryDirectory() as folder:
        log, out = f"{folder}/month", f"{folder}/shift.json"
        for name, options in COPY_OPTIONS.items():
            duckdb.sql(f"COPY ({MONTH}) TO '{log}' ({options})")
            before = _cpu_of_children()
            seconds, megabytes = measured(*ARENA, "import", log, "--out", out)
            cpu = _cpu_of_children() - before
            figure = f"{seconds:.1f} s ({cpu:.1f} of CPU), {megabytes:.0f} MB"
            report(f"3,000,000 trips, {name}", figure, "1 GB", megabytes < 1000)


if __name__ == "__main__":
    run(month)
