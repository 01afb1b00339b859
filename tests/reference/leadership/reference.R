# Writes reference.json from prices.csv: Rscript reference.R
suppressMessages({library(urca); library(car); library(sandwich); library(jsonlite)})
prices <- read.csv("prices.csv")
rows <- list()
add <- function(...) rows[[length(rows) + 1]] <<- list(...)
back <- function(x, j) c(rep(NA, j), head(x, length(x) - j))
past <- function(x, js) sapply(js, function(j) back(x, j))
step <- function(x) x - back(x, 1)

whole <- prices[prices$missing == 0, ]
for (market in c("near", "far", "apart")) for (lags in c(1, 3)) {
  a <- whole[[market]]; b <- whole$centre
  system <- ca.jo(cbind(a, b), "trace", "none", K = lags + 1, spec = "transitory")
  largest <- ca.jo(cbind(a, b), "eigen", "none", K = lags + 1, spec = "transitory")
  add(kind = "urca", market = market, lags = lags,
      engle_granger = ur.df(resid(lm(a ~ b)), "none", lags)@teststat[1],
      trace = system@teststat[2], second = system@teststat[1], largest = largest@teststat[2],
      slope = -system@V[2, 1], one_to_one = blrtest(system, matrix(c(1, -1)), 1)@teststat,
      gap_c = ur.df(a - b, "drift", lags)@teststat[1], gap_ct = ur.df(a - b, "trend", lags)@teststat[1])
}
add(kind = "critical", trace = system@cval[2, ], second = system@cval[1, ], largest = largest@cval[2, ])

# lm drops the rows with a missing term. Every regression has one lag of changes.
for (missing in unique(prices$missing)) for (seasonal in c(FALSE, TRUE)) {
  y <- prices$near[prices$missing == missing]; x <- prices$centre[prices$missing == missing]
  constants <- if (seasonal) diag(12)[(seq_along(y) - 1) %% 12 + 1, ] else matrix(1, length(y))
  f_test <- function(response, terms, restrictions, values = NULL) {
    fit <- lm(response ~ 0 + terms + constants)
    padded <- cbind(restrictions, matrix(0, nrow(restrictions), length(coef(fit)) - ncol(restrictions)))
    test <- function(type) linearHypothesis(fit, padded, values, vcov. = vcovHC(fit, type))
    list(nobs = nobs(fit), robust = test("HC3")$F[2], p = test("HC3")$`Pr(>F)`[2], classical = test("const")$F[2])
  }
  error <- resid(lm(y ~ 0 + x + constants, na.action = na.exclude))
  radial <- cbind(past(y, 1:2), past(x, 0:2))
  add(kind = "wald", missing = missing, seasonal = seasonal,
      levels = f_test(y, cbind(past(x, 1:2), past(y, 1:2)), diag(2)),
      toda_yamamoto = f_test(y, cbind(past(x, 1:3), past(y, 1:3)), diag(2)),
      differences = f_test(step(y), cbind(back(step(x), 1), back(step(y), 1)), diag(1)),
      error_correction = f_test(step(y), cbind(back(error, 1), back(step(x), 1), back(step(y), 1)), diag(2)),
      segmented = f_test(y, cbind(past(x, 0:3), past(y, 1:3)), diag(3)),
      short_run = f_test(y, radial, diag(5), c(0, 0, 1, 0, 0)),
      matching_lags = f_test(y, radial, rbind(c(0, 0, 1, 0, 0), c(1, 0, 0, 1, 0), c(0, 1, 0, 0, 1)), c(1, 0, 0)),
      weak_short_run = f_test(y, radial, rbind(c(0, 0, 1, 0, 0), c(1, 1, 0, 1, 1)), c(1, 0)),
      long_run = f_test(y, radial, matrix(1, 1, 5), 1))

  fit <- lm(y ~ 0 + radial + constants)
  b <- coef(fit); covariance <- vcovHC(fit, "HC3"); share <- sum(b[3:5]) / (1 - sum(b[1:2]))
  excess <- function(value) {
    w <- c(value, value, 1, 1, 1, rep(0, length(b) - 5))
    abs(sum(w * b) - value) / sqrt(drop(w %*% covariance %*% w)) - qt(0.975, fit$df.residual)
  }
  limit <- function(range) uniroot(excess, range, tol = 1e-12)$root
  short <- cbind(back(step(y), 1), back(step(x), 1), constants)
  both <- na.omit(cbind(step(y), step(x), back(y, 1), back(x, 1), short))
  left <- resid(lm(both[, 1:4] ~ 0 + both[, -(1:4)]))
  add(kind = "gaps", missing = missing, seasonal = seasonal,
      in_time = share, low = limit(share - c(5, 0)), high = limit(share + c(0, 5)),
      engle_granger = coef(summary(lm(step(error) ~ 0 + back(error, 1) + back(step(error), 1))))[1, 3],
      trace = -(nrow(both) - ncol(constants) + 1) * sum(log(1 - cancor(left[, 1:2], left[, 3:4])$cor^2)))
}
writeLines(c("[", paste(sapply(rows, toJSON, auto_unbox = TRUE, digits = 10), collapse = ",\n"), "]"), "reference.json")
