# Writes reference.json: run `Rscript reference.R` in this folder.
# RealInt is the US real interest rate of Bai and Perron (2003), as the strucchange package gives it.
suppressMessages(library(strucchange))
data(RealInt)
set.seed(1)
t <- 1:90
bent <- round(ifelse(t <= 30, t / 20, ifelse(t <= 65, 3 - t / 30, 0.2)) + rnorm(90, 0, 0.3), 3)
row <- function(x) sprintf("[%s]", paste(format(x, digits = 12, trim = TRUE), collapse = ", "))
case <- function(y, formula, h) {
  fits <- lapply(1:3, breakpoints, obj = breakpoints(formula, h = h))
  sprintf('{"y": %s, "h": %d, "breaks": [%s], "rss": %s}', row(y), h,
          paste(sapply(fits, function(f) row(f$breakpoints)), collapse = ", "), row(sapply(fits, `[[`, "RSS")))
}
writeLines(sprintf('{"level": %s,\n "trend": %s}', case(c(RealInt), RealInt ~ 1, 15), case(bent, bent ~ t, 10)),
           "reference.json")
