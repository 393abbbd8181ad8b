"""The three tables with pandas. The counts stay one matrix, a row for each location in the order of their ids."""

import sys

import numpy as np
import pandas as pd
from common import MONTHLY_TOP, WEEKLY_TOP, write_clusters

source, continents_file, out = sys.argv[1:]

wide = pd.read_csv(source, keep_default_na=False, low_memory=False)
province, country = wide["Province/State"], wide["Country/Region"]
ids = country.where(province == "", country + "/" + province).to_numpy()
order = ids.argsort()
ids, country = ids[order], country.to_numpy()[order]
totals = wide.iloc[:, 4:].to_numpy()[order]
values = np.diff(totals, axis=1, prepend=totals[:, :1])

days = pd.date_range(pd.to_datetime(wide.columns[4], format="%m/%d/%y"), periods=values.shape[1])
x = np.arange(len(days))
starts = np.flatnonzero((days.day == 1) | (x == 0))
lengths = np.diff(starts, append=len(days))
months = days[starts].strftime("%Y-%m")
sums = np.add.reduceat(values, starts, axis=1)

by_country = pd.DataFrame(sums, index=country).groupby(level=0).sum()
means = pd.DataFrame(
    {"days": np.tile(lengths, len(by_country)), "sum": by_country.to_numpy().ravel()},
    index=pd.MultiIndex.from_product([by_country.index, months], names=["area", "month"]),
)
means.assign(mean=means["sum"] / means["days"]).to_csv(f"{out}/monthly-means.csv")

continent = pd.read_csv(continents_file, index_col="location")["continent"].reindex(ids).to_numpy()
# Every location has the same days, so the slope's numerator ranks them.
steepest = np.argsort(-(values @ (2 * x - x[-1])), kind="stable")
top = steepest[pd.notna(continent[steepest])][:WEEKLY_TOP]
codes, names = pd.factorize(continent[top], sort=True)
week = (x + days[0].weekday()) // 7
mondays = pd.date_range(days[0] - pd.Timedelta(days=days[0].weekday()), periods=week[-1] + 1, freq="7D")
groups = (codes[:, None] * len(mondays) + week).ravel()
weekly = pd.Series(values[top].ravel()).groupby(groups).agg(["count", "mean", "std", "min", "max"])
weekly.index = pd.MultiIndex.from_product([names, mondays.strftime("%Y-%m-%d")], names=["continent", "week"])
weekly.rename(columns={"std": "stddev"}).to_csv(f"{out}/weekly-stats.csv")

centred = 2 * x - np.repeat(2 * starts + lengths - 1, lengths)
fitted = lengths > 1
slopes = 6 * np.add.reduceat(values * centred, starts, axis=1)[:, fitted] / (lengths**3 - lengths)[fitted]
ranking = np.argsort(-slopes, axis=0, kind="stable")[:MONTHLY_TOP]
write_clusters(
    out,
    zip(
        months[fitted].repeat(len(ranking)).tolist(),
        np.tile(np.arange(1, len(ranking) + 1), fitted.sum()).tolist(),
        ids[ranking.T.ravel()],
        np.take_along_axis(slopes, ranking, axis=0).T.ravel().tolist(),
    ),
)
