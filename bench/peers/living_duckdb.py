"""Adds a file of weekly cases by county and age to a DuckDB database, and makes the three tables again.

Run as `SCRIPT DATABASE CASES_CSV PLACES_CSV OUT_FOLDER`. It relies on every file having all the counties and ages in
each of its weeks, and on no later file leaving out a week that follows its first. It works on whole weeks, and spreads
only those of the top counties over their days.
"""

import sys

import duckdb
from common import MONTHLY_TOP, WEEKLY_TOP, write_clusters


def quoted(text):
    return "'" + text.replace("'", "''") + "'"


database, source, places_file, out = sys.argv[1:]

ranked = duckdb.connect(database).execute(f"""
    CREATE TEMP TABLE arrived AS FROM read_csv({quoted(source)}, header = true, auto_detect = false,
        columns = {{week: 'DATE', location: 'VARCHAR', age: 'VARCHAR', cases: 'INTEGER'}});
    CREATE TABLE IF NOT EXISTS reports AS FROM arrived LIMIT 0;
    DELETE FROM reports WHERE week >= (SELECT min(week) FROM arrived);
    INSERT INTO reports FROM arrived;

    CREATE TEMP TABLE places AS FROM read_csv({quoted(places_file)}, header = true, auto_detect = false,
        columns = {{location: 'VARCHAR', area: 'VARCHAR', continent: 'VARCHAR'}});
    CREATE TEMP TABLE weekly AS SELECT location, week, sum(cases)::BIGINT AS cases FROM reports GROUP BY ALL;
    CREATE TEMP TABLE calendar AS
    SELECT week, day, date_trunc('month', day) AS month, day - min(day) OVER () AS x
    FROM (SELECT week, week - back::INTEGER AS day FROM (SELECT DISTINCT week FROM weekly), range(7) days(back));

    -- A day's value is a seventh of its week's, so these whole numbers are seven times too large.
    CREATE TEMP TABLE monthly AS
    WITH parts AS (SELECT week, month, count(*) AS days, min(x) AS start, sum(x)::BIGINT AS xs FROM calendar GROUP BY ALL)
    SELECT location, month, sum(days)::BIGINT AS days, min(start) AS start,
           sum(cases * days)::BIGINT AS sum, sum(cases * xs)::BIGINT AS xy
    FROM weekly JOIN parts USING (week) GROUP BY ALL;

    COPY (
        SELECT area, strftime(month, '%Y-%m') AS month, days, sum, sum / days AS mean
        FROM (SELECT area, month, days, sum(sum) / 7 AS sum FROM monthly JOIN places USING (location) GROUP BY ALL)
        ORDER BY area, month
    ) TO {quoted(f"{out}/monthly-means.csv")};

    COPY (
        WITH top AS (
            SELECT location, continent FROM monthly JOIN places USING (location)
            WHERE continent IS NOT NULL GROUP BY ALL
            -- Every location has the same days, so the slope's numerator ranks them.
            ORDER BY 2 * sum(xy) - (sum(days) - 1) * sum(sum) DESC, location LIMIT {WEEKLY_TOP}
        ), daily AS (
            SELECT continent, date_trunc('week', day)::DATE AS monday, cases / 7 AS value
            FROM weekly JOIN top USING (location) JOIN calendar USING (week)
        )
        SELECT continent, monday AS week, count(*) AS count, avg(value) AS mean, stddev_samp(value) AS stddev,
               min(value) AS min, max(value) AS max
        FROM daily GROUP BY ALL ORDER BY continent, week
    ) TO {quoted(f"{out}/weekly-stats.csv")};

    SELECT strftime(month, '%Y-%m'), row_number() OVER (PARTITION BY month ORDER BY slope DESC, location) AS rank,
           location, slope
    FROM (
        SELECT month, location, 6 * (2 * xy - (2 * start + days - 1) * sum) / (7 * days * (days * days - 1)) AS slope
        FROM monthly WHERE days > 1
    )
    QUALIFY rank <= {MONTHLY_TOP} ORDER BY month, rank
""").fetchall()
write_clusters(out, ranked)
