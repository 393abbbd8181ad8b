# Usage: Rscript with_epiestim.R CONFIRMED.csv OUT.csv MEAN SD
# Estimates R for every row of a Johns Hopkins time series with EpiEstim's defaults, and writes the columns of `rt`.
suppressPackageStartupMessages(library(EpiEstim))
args <- commandArgs(trailingOnly = TRUE)
wide <- read.csv(args[1], check.names = FALSE, na.strings = character())
dates <- as.Date(names(wide)[-(1:4)], "%m/%d/%y")
totals <- as.matrix(wide[, -(1:4)])
areas <- ifelse(wide[[1]] == "" | is.na(wide[[1]]), wide[[2]], paste(wide[[2]], wide[[1]], sep = "/"))
config <- make_config(list(mean_si = as.numeric(args[3]), std_si = as.numeric(args[4])))

tables <- lapply(seq_along(areas), function(row) {
  cases <- pmax(0, c(0, diff(totals[row, ])))
  fit <- suppressWarnings(suppressMessages(estimate_R(cases, method = "parametric_si", config = config)))$R
  data.frame(
    area = areas[row], date = dates[fit$t_end], mean = fit[["Mean(R)"]], median = fit[["Median(R)"]],
    lower = fit[["Quantile.0.025(R)"]], upper = fit[["Quantile.0.975(R)"]]
  )
})
write.csv(do.call(rbind, tables), args[2], row.names = FALSE, na = "")
