"""The weekly demand of orders.scm in bare Polars, with no checks: orders_polars.py FOLDER."""

import sys
from datetime import date

import polars as pl

folder, first, last = sys.argv[1], date(2026, 3, 2), date(2026, 8, 30)
demand = (
    pl.scan_csv(f"{folder}/orders.csv", schema_overrides={"Due": pl.Date})
    .filter(pl.col("Status").str.to_lowercase() == "open", pl.col("Qty") > 0, pl.col("Due") <= last)
    .join(pl.scan_csv(f"{folder}/items.csv"), left_on="SKU", right_on="item", how="semi")
    .group_by("SKU", pl.col("Due").clip(first).dt.truncate("1w"))
    .agg(pl.col("Qty").sum())
    .collect()
)
print(demand.height, demand["Qty"].sum())
