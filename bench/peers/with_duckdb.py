"""The three tables with DuckDB. Each location's values stay a list, which spares a window over every cell."""

import sys

import duckdb
from common import LINE_PATTERN, MONTHLY_TOP, WEEKLY_TOP, days_of, read_header, write_clusters


def quoted(text):
    return "'" + text.replace("'", "''") + "'"


source, continents_file, out = sys.argv[1:]
days = days_of(read_header(source))
first = f"DATE '{days[0]}'"

ranked = duckdb.execute(f"""
    CREATE TABLE series AS
    WITH lines AS (
        SELECT regexp_extract(line[:400], '{LINE_PATTERN}', ['p', 'q', 'c', 'd']) AS names,
               string_split(line, ',')[-{len(days)}:]::BIGINT[] AS totals
        FROM read_csv({quoted(source)}, columns = {{line: 'VARCHAR'}}, delim = '\t', quote = '', header = true,
                      auto_detect = false)
    )
    SELECT names.c || names.d AS area, concat_ws('/', area, nullif(names.p || names.q, '')) AS location, totals
    FROM lines;

    CREATE VIEW daily AS
    SELECT rowid AS place, unnest(range({len(days)}))::INTEGER AS x,
           unnest(totals) - unnest(totals[:1] || totals[:-2]) AS value
    FROM series;

    CREATE TABLE monthly AS
    WITH calendar AS (
        SELECT x::INTEGER AS x, date_trunc('month', {first} + x::INTEGER) AS month FROM range({len(days)}) days(x)
    ), sums AS (
        SELECT place, month, count(*) AS days, min(x) AS start, sum(value)::BIGINT AS sum, sum(x * value)::BIGINT AS xy
        FROM daily JOIN calendar USING (x) GROUP BY ALL
    )
    SELECT sums.*, area, location FROM sums JOIN series ON place = series.rowid;

    COPY (
        SELECT area, strftime(month, '%Y-%m') AS month, days, sum, sum / days AS mean
        FROM (SELECT area, month, days, sum(sum) AS sum FROM monthly GROUP BY ALL) ORDER BY area, month
    ) TO {quoted(f"{out}/monthly-means.csv")};

    COPY (
        WITH top AS (
            SELECT place, location, continent
            FROM monthly JOIN read_csv({quoted(continents_file)}, header = true, auto_detect = false,
                                       columns = {{location: 'VARCHAR', continent: 'VARCHAR'}}) USING (location)
            WHERE continent IS NOT NULL GROUP BY ALL
            -- Every location has the same days, so the slope's numerator ranks them.
            ORDER BY 2 * sum(xy) - {len(days) - 1} * sum(sum) DESC, location LIMIT {WEEKLY_TOP}
        )
        SELECT continent, {first} + x - (x + {days[0].weekday()}) % 7 AS week, count(*) AS count,
               avg(value) AS mean, stddev_samp(value) AS stddev, min(value) AS min, max(value) AS max
        FROM daily JOIN top USING (place) GROUP BY ALL ORDER BY continent, week
    ) TO {quoted(f"{out}/weekly-stats.csv")};

    SELECT strftime(month, '%Y-%m'), row_number() OVER (PARTITION BY month ORDER BY slope DESC, location) AS rank,
           location, slope
    FROM (
        SELECT month, location, 6 * (2 * xy - (2 * start + days - 1) * sum) / (days * (days * days - 1)) AS slope
        FROM monthly WHERE days > 1
    )
    QUALIFY rank <= {MONTHLY_TOP} ORDER BY month, rank
""").fetchall()
write_clusters(out, ranked)
