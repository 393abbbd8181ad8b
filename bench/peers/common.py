"""What the peers share. Each is run as `SCRIPT TIME_SERIES_CSV CONTINENTS_CSV OUT_FOLDER`.

The peers may rely on what holds for Johns Hopkins files: a column for every day, and a whole number in every cell.
They get slopes from whole-number sums, because a built-in regression's rounding would break ties in the ranking.
"""

import csv
from datetime import datetime, timedelta
from itertools import groupby

import kmeans1d

WEEKLY_TOP = 100
MONTHLY_TOP = 50
K = 4

# Province, country and the counts. An SQL engine splits a line far sooner than it plans a thousand columns.
LINE_PATTERN = r'^(?:"([^"]*)"|([^,]*)),(?:"([^"]*)"|([^,]*)),[^,]*,[^,]*,(.*)$'


def read_header(path):
    with open(path, encoding="utf-8") as file:
        return file.readline().rstrip().split(",")


def days_of(header):
    first = datetime.strptime(header[4], "%m/%d/%y").date()
    return [first + timedelta(days) for days in range(len(header) - 4)]


def write_csv(path, columns, rows):
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(rows)


def write_clusters(folder, ranked):
    """Clusters rows of month, rank, location and slope, which come in that order, to the exact optimum."""

    def rows():
        for _, group in groupby(ranked, key=lambda row: row[0]):
            month = list(group)
            slopes = [row[3] for row in month]
            labels, centroids = kmeans1d.cluster(slopes, min(K, len(set(slopes))))
            for row, label in zip(month, labels):
                yield *row, label, centroids[label]

    write_csv(f"{folder}/clusters.csv", ["month", "rank", "location", "slope", "cluster", "centroid"], rows())
