# Writes reference.json from series.csv: Rscript reference.R
suppressMessages({library(urca); library(plm); library(jsonlite)})
data <- read.csv("series.csv")
rows <- list()
add <- function(...) rows[[length(rows) + 1]] <<- list(...)

for (name in c("s0", "s4", "s5")) for (lags in c(0, 2)) {
  y <- data[[name]]
  for (trend in c("c", "ct")) {
    kind <- if (trend == "c") 1 else 2
    one <- function(test, fit) add(test = test, series = name, trend = trend, lags = lags, statistic = fit@teststat[1])
    one("adf", ur.df(y, c("drift", "trend")[kind], lags))
    one("dfgls", ur.ers(y, "DF-GLS", c("constant", "trend")[kind], lags))
    one("pp", ur.pp(y, "Z-tau", c("constant", "trend")[kind], use.lag = max(lags, 1)))
    one("kpss", ur.kpss(y, c("mu", "tau")[kind], use.lag = lags))
  }
  for (shift in c("level", "slope", "both")) {
    fit <- ur.za(y, c(level = "intercept", slope = "trend", both = "both")[[shift]], lags)
    add(test = "zivot_andrews", series = name, shift = shift, lags = lags, ratios = fit@tstats[16:85])
  }
}

for (trend in c("c", "ct")) for (lags in c(0, 2)) {
  exo <- if (trend == "c") "intercept" else "trend"
  pooled <- function(test, ...) unname(purtest(data[1:5], test = test, exo = exo, lags = lags, ...)$statistic$statistic)
  one <- function(test, statistic) add(test = test, trend = trend, lags = lags, statistic = statistic)
  one("levin_lin_chu", pooled("levinlin"))
  one("im_pesaran_shin", pooled("ips", dfcor = TRUE))
  one("fisher_adf", pooled("madwu", dfcor = TRUE))
  if (lags == 0) one("hadri", pooled("hadri"))
}

# Series of unequal length: the first 10, 20... observations are missing.
long <- do.call(rbind, lapply(1:5, function(i) data.frame(id = i, t = (10 * i - 9):100, y = data[(10 * i - 9):100, i])))
unequal <- pdata.frame(long, c("id", "t"))$y
for (test in c("ips", "madwu")) {
  fit <- purtest(unequal, test = test, exo = "intercept", lags = 1, dfcor = TRUE)
  add(test = paste("unequal", test), statistic = unname(fit$statistic$statistic))
}

# Cochrane's measure and the log-periodogram slope, from base R.
y <- data$s4
n <- length(y) - 1
rho <- acf(diff(y), 19, plot = FALSE)$acf[-1]
add(test = "cochrane", statistic = (1 + 2 * sum((1 - 1:19 / 20) * rho)) * n / (n - 20))
raw <- spec.pgram(y, taper = 0, detrend = FALSE, demean = TRUE, fast = FALSE, plot = FALSE)
add(test = "log_periodogram", statistic = -unname(coef(lm(log(raw$spec[1:15]) ~ log(4 * sin(pi * raw$freq[1:15])^2)))[2]))

versions <- list(urca = as.character(packageVersion("urca")), plm = as.character(packageVersion("plm")))
writeLines(toJSON(list(versions = versions, rows = rows), auto_unbox = TRUE, digits = 10, pretty = TRUE), "reference.json")
