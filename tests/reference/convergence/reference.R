# Balanced panels: plm's CIPS. Every panel: lm on a two-way common level, and plm's CD test.
suppressMessages({library(plm); library(jsonlite)})
panels <- read.csv("panels.csv")

cd <- function(values, rows) {
  frame <- pdata.frame(data.frame(rows[c("market", "period")], e = values), c("market", "period"))
  unname(pcdtest(frame$e, test = "cd")$statistic)
}

by_lm <- function(d) {
  effects <- coef(lm(p ~ 0 + factor(period) + factor(market), d))
  periods <- sort(unique(d$period))
  level <- function(t) effects[match(t, periods)]
  earlier <- function(x) x[match(paste(d$market, d$period - 1), paste(d$market, d$period))]
  d$change <- d$p - earlier(d$p)
  d$common <- ave(d$change, d$period, FUN = function(x) mean(x, na.rm = TRUE))
  d$y <- d$change - d$common
  d$level <- level(d$period - 1)
  d$gap <- earlier(d$p) - d$level
  d$y1 <- earlier(d$y)
  d$common1 <- earlier(d$common)
  d <- na.omit(d)
  parts <- split(d, d$market)
  fit <- function(formula) lapply(parts, function(part) lm(formula, part))
  figure <- function(fits, column) unname(sapply(fits, function(f) coef(summary(f))[2, column]))
  residual <- function(fits) unsplit(lapply(fits, function(f) unname(resid(f))), d$market)
  linear <- fit(y ~ gap + y1 + level + common + common1)
  plain <- fit(y ~ gap + y1)
  cubed <- fit(y ~ I(resid(lm(gap ~ level))^3) + y1 + level + common + common1)
  list(beta = figure(linear, 1), t = figure(linear, 3), t_nonlinear = figure(cubed, 3),
       beta_without = figure(plain, 1),
       cd = c(cd(d$change, d), cd(residual(plain), d), cd(residual(linear), d)))
}

results <- lapply(split(panels, panels$case), function(d) {
  found <- list(one_lag = by_lm(d))
  frame <- pdata.frame(d, c("market", "period"))
  if (is.pbalanced(frame)) {
    found$cipstest <- lapply(1:3, function(lags) {
      test <- suppressWarnings(cipstest(frame$p, lags = lags, type = "drift"))
      list(lags = lags, cips = unname(test$statistic), beta = unname(sapply(test$tmods, function(f) coef(f)["le"])))
    })
  }
  found
})
write_json(results, "reference.json", digits = NA, auto_unbox = TRUE, pretty = TRUE)
