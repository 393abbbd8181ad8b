"""The three tables with Polars: one long frame with whole-number keys, and lazy queries collected together."""

import sys

import polars as pl
from common import MONTHLY_TOP, WEEKLY_TOP, days_of, read_header, write_clusters
from polars import col

source, continents_file, out = sys.argv[1:]

header = read_header(source)
wide = pl.read_csv(source, schema={name: pl.String if i < 4 else pl.Int64 for i, name in enumerate(header)})
calendar = pl.DataFrame({"date": days_of(header)}).select(
    month=col("date").dt.truncate("1mo"), week=col("date").dt.truncate("1w")
)
places = wide.select(
    area="Country/Region",
    location=pl.concat_str("Country/Region", "Province/State", separator="/", ignore_nulls=True),
).with_row_index("place")

# Unpivoting lays the days end to end, so the day before is one file's height back.
row = pl.int_range(pl.len(), dtype=pl.UInt32)
daily = wide.unpivot(on=header[4:]).select(
    place=row % wide.height, x=row // wide.height, value=col("value").diff(wide.height).fill_null(0)
)
monthly = (
    daily.lazy()
    .group_by("place", month=pl.lit(calendar["month"]).gather(col("x")))
    .agg(days=pl.len().cast(pl.Int64), start=col("x").min(), sum=col("value").sum(), xy=(col("x") * col("value")).sum())
    .join(places.lazy(), on="place")
    .collect()
    .lazy()
)
month = col("month").dt.strftime("%Y-%m")

means = (
    monthly.group_by("area", "month")
    .agg(col("days").first(), col("sum").sum())
    .sort("area", "month")
    .with_columns(month, mean=col("sum") / col("days"))
)

# Every location has the same days, so the slope's numerator ranks them.
top = (
    monthly.group_by("place", "location")
    .agg(trend=2 * col("xy").sum() - (calendar.height - 1) * col("sum").sum())
    .join(pl.scan_csv(continents_file).drop_nulls(), on="location")
    .top_k(WEEKLY_TOP, by=["trend", "location"], reverse=[False, True])
    .select("place", col("continent").cast(pl.Categorical))
)
value = col("value")
weekly = (
    daily.lazy()
    .join(top, on="place")
    .group_by("continent", week=pl.lit(calendar["week"]).gather(col("x")))
    .agg(count=pl.len(), mean=value.mean(), stddev=value.std(), min=value.min(), max=value.max())
    .sort(col("continent").cast(pl.String), "week")
)

n = col("days")
ranked = (
    monthly.filter(n > 1)
    .with_columns(slope=6 * (2 * col("xy") - (2 * col("start") + n - 1) * col("sum")) / (n * (n * n - 1)))
    .sort("month", "slope", "location", descending=[False, True, False])
    .with_columns(rank=pl.int_range(1, pl.len() + 1).over("month"))
    .filter(col("rank") <= MONTHLY_TOP)
    .select(month, "rank", "location", "slope")
)

means, weekly, ranked = pl.collect_all([means, weekly, ranked])
means.write_csv(f"{out}/monthly-means.csv")
weekly.write_csv(f"{out}/weekly-stats.csv")
write_clusters(out, ranked.iter_rows())
