"""Prints each week's cases of one disease in a long table. Like epistream, it is told nothing of the file's format.

Run as `SCRIPT CASES_CSV DISEASE`.
"""

import sys

import duckdb

print("date,value")
query = "SELECT week_ending, sum(cases) FROM read_csv(?) WHERE disease = ? GROUP BY ALL ORDER BY ALL"
for week, cases in duckdb.execute(query, sys.argv[1:]).fetchall():
    print(f"{week},{cases}")
