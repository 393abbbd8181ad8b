"""The three tables with PySpark: built-in functions only, no Python workers, and small results written by the driver."""

import sys

from common import LINE_PATTERN, MONTHLY_TOP, WEEKLY_TOP, days_of, read_header, write_clusters, write_csv
from spark_session import local_session

source, continents_file, out = sys.argv[1:]
days = days_of(read_header(source))
first = f"DATE '{days[0]}'"
spark = local_session()


def write_table(name, query):
    table = spark.sql(query)
    write_csv(f"{out}/{name}.csv", table.columns, sorted(table.collect()))


def group(number):
    return f"regexp_extract(left(value, 400), '{LINE_PATTERN}', {number})"


spark.read.text(source).createTempView("lines")
spark.read.csv(continents_file, schema="location STRING, continent STRING", header=True).createTempView("continents")
spark.sql(f"""
    SELECT {group(3)} || {group(4)} AS area, concat_ws('/', area, nullif({group(1)} || {group(2)}, '')) AS location,
           CAST(slice(split(value, ','), -{len(days)}, {len(days)}) AS ARRAY<BIGINT>) AS totals
    FROM lines WHERE NOT startswith(value, 'Province/State,')
""").cache().createTempView("series")
spark.sql("""
    SELECT area, location, posexplode(transform(totals, (total, i) -> total - totals[greatest(i - 1, 0)])) AS (x, value)
    FROM series
""").createTempView("daily")
spark.sql(f"""
    SELECT area, location, trunc({first} + x, 'month') AS month,
           count(*) AS days, min(x) AS start, sum(value) AS sum, sum(x * value) AS xy
    FROM daily GROUP BY ALL
""").cache().createTempView("monthly")

write_table(
    "monthly-means",
    """
    SELECT area, date_format(month, 'yyyy-MM') AS month, days, sum, sum / days AS mean
    FROM (SELECT area, month, days, sum(sum) AS sum FROM monthly GROUP BY ALL)
    """,
)
write_table(
    "weekly-stats",
    f"""
    WITH top AS (
        -- Every location has the same days, so the slope's numerator ranks them.
        SELECT location, continent, 2 * sum(xy) - {len(days) - 1} * sum(sum) AS trend
        FROM monthly JOIN continents USING (location) WHERE continent IS NOT NULL
        GROUP BY ALL ORDER BY trend DESC, location LIMIT {WEEKLY_TOP}
    )
    SELECT /*+ BROADCAST(top) */ continent, trunc({first} + x, 'week') AS week, count(*) AS count,
           avg(value) AS mean, stddev_samp(value) AS stddev, min(value) AS min, max(value) AS max
    FROM daily JOIN top USING (location) GROUP BY ALL
    """,
)
ranked = spark.sql(f"""
    WITH slopes AS (
        SELECT month, location, 6 * (2 * xy - (2 * start + days - 1) * sum) / (days * (days * days - 1)) AS slope
        FROM monthly WHERE days > 1
    ), ranks AS (
        SELECT *, row_number() OVER (PARTITION BY month ORDER BY slope DESC, location) AS rank FROM slopes
    )
    SELECT date_format(month, 'yyyy-MM'), rank, location, slope FROM ranks WHERE rank <= {MONTHLY_TOP}
""")
write_clusters(out, sorted(ranked.collect()))
