# Writes nelson_plosser.csv: Nelson and Plosser's (1982) US series for 1909-70, from R's urca.
data(nporg, package = "urca")
write.csv(na.omit(nporg[c("year", "gnp.r", "gnp.n", "gnp.pc")]), "nelson_plosser.csv", row.names = FALSE, quote = FALSE)
